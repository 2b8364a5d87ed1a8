package ball

import (
	"math"
	"math/big"
)

// SinCos encloses the sine and the cosine of x.
func (p Prec) SinCos(x Ball) (sin, cos Ball) {
	size := x.Upper().Log2()
	if size > 1<<24 || x.radius.Log2() > 0 {
		return Unknown, Unknown
	}
	if size > 6 {
		wide := p + Prec(size) + 8
		turn := wide.Pi().Shift(1)
		num, den := wide.Quo(x, turn).Quotient()
		x, size = wide.Sub(x, wide.Mul(turn, Big(new(big.Int).Quo(num, den)))), 4
	}
	halvings := int(max(math.Ceil(size)+math.Sqrt(float64(p))/2, 0))
	wide := p + Prec(2*halvings) + 16
	x = x.Shift(-int64(halvings))
	// Both series alternate and decrease, so the next term bounds each tail.
	sums, term := [2]Ball{Int(1), x}, x
	for k := int64(2); term.Upper().Log2() > x.Upper().Log2()-float64(wide); k++ {
		if term = wide.Quo(wide.Mul(term, x), Int(k)); k%2 == 0 {
			term = term.Neg()
		}
		sums[k%2] = wide.Add(sums[k%2], term)
	}
	cos, sin = sums[0].Widen(term.Upper()), sums[1].Widen(term.Upper())
	for range halvings {
		sin, cos = wide.Mul(sin, cos).Shift(1), wide.Sub(Int(1), wide.Mul(sin, sin).Shift(1))
	}
	return sin, cos
}

// Atan encloses the arctangent of x.
func (p Prec) Atan(x Ball) Ball {
	if x.radius.IsInf() {
		return Unknown
	}
	// atan x = 2·atan(x/(1 + √(1+x²)))
	wide, halvings := p+32, int64(0)
	for ; x.Upper().Log2() > -2-math.Sqrt(float64(p))/4; halvings++ {
		if x = wide.Quo(x, wide.Add(Int(1), wide.Sqrt(wide.Add(Int(1), wide.Mul(x, x))))); x.radius.IsInf() {
			return Unknown
		}
	}
	sum, power, factor := x, x, wide.Mul(x, x).Neg()
	for k := int64(3); power.Upper().Log2() > x.Upper().Log2()-float64(wide); k += 2 {
		power = wide.Mul(power, factor)
		sum = wide.Add(sum, wide.Quo(power, Int(k)))
	}
	return sum.Widen(power.Upper()).Shift(halvings)
}
