// Package ball is midpoint-radius arithmetic: each result encloses the true
// value for every choice of operands within their balls.
package ball

import (
	"math"
	"math/big"
	"math/bits"

	"github.com/exactvol/exactvol/internal/bigmath"
)

const wordSize = bits.UintSize

// Ball is the interval mantissa·2^exponent ± radius. It is immutable. Its
// exponent has a far wider range than big.Float's.
type Ball struct {
	mantissa *big.Int
	exponent int64
	radius   Mag
}

// Prec is a working precision in bits. Its methods are the operations.
type Prec int

// Unknown is the ball that holds every number.
var Unknown = Ball{mantissa: new(big.Int), radius: Infinite}

// Int returns n exactly.
func Int(n int64) Ball { return Ball{mantissa: big.NewInt(n)} }

// Big returns x exactly. x must not change afterwards.
func Big(x *big.Int) Ball { return Ball{mantissa: x} }

// Float returns a finite x exactly.
func Float(x *big.Float) Ball {
	var scaled big.Float
	exponent, width := x.MantExp(&scaled), int(x.MinPrec())
	mantissa, _ := scaled.SetMantExp(&scaled, width).Int(nil)
	return Ball{mantissa: mantissa, exponent: int64(exponent - width)}
}

// Rat encloses x.
func (p Prec) Rat(x *big.Rat) Ball {
	if x.IsInt() {
		return p.round(Big(x.Num()))
	}
	return p.Quo(Big(x.Num()), Big(x.Denom()))
}

// Radius returns the radius.
func (b Ball) Radius() Mag { return b.radius }

// Center returns the midpoint as an exact ball.
func (b Ball) Center() Ball { return Ball{mantissa: b.mantissa, exponent: b.exponent} }

// Widen returns b with a radius greater by r.
func (b Ball) Widen(r Mag) Ball { return Ball{b.mantissa, b.exponent, b.radius.Add(r)} }

// Shift returns b·2^n.
func (b Ball) Shift(n int64) Ball {
	if !b.radius.IsZero() && !b.radius.IsInf() {
		b.radius.exponent += n
	}
	return Ball{b.mantissa, b.exponent + n, b.radius}
}

// Neg returns -b.
func (b Ball) Neg() Ball { return Ball{new(big.Int).Neg(b.mantissa), b.exponent, b.radius} }

func (b Ball) centerSize() Mag {
	m, shift := leading(b.mantissa)
	return NewMag(m, b.exponent+shift)
}

// Upper returns a bound on |x| for every x in b.
func (b Ball) Upper() Mag { return b.centerSize().Add(b.radius) }

// Lower returns a number that is at most |x| for every x in b.
func (b Ball) Lower() Mag {
	center := b.centerSize()
	if !b.radius.Less(center) {
		return Mag{}
	}
	gap := center.mantissa * (1 - 0x1p-44)
	if !b.radius.IsZero() {
		gap -= math.Ldexp(b.radius.mantissa, int(max(b.radius.exponent-center.exponent, -100)))
	}
	return NewMag(max(gap, 0)*(1-0x1p-44), center.exponent)
}

// Sign returns the sign that all of b has, and 0 if it may hold 0.
func (b Ball) Sign() int {
	if b.Lower().IsZero() {
		return 0
	}
	return b.mantissa.Sign()
}

// GoodBits returns log2 of the midpoint over the radius.
func (b Ball) GoodBits() float64 { return b.centerSize().Log2() - b.radius.Log2() }

// Float returns the midpoint.
func (b Ball) Float() (*big.Float, error) {
	x := new(big.Float).SetInt(b.mantissa)
	if b.mantissa.Sign() == 0 {
		return x, nil
	}
	if top := b.top(); top > big.MaxExp || top < big.MinExp {
		return nil, bigmath.ErrRange
	}
	x.MantExp(x)
	return x.SetMantExp(x, int(b.top())), nil
}

// Ends returns exact balls at or just outside the ends of a finite b.
func (b Ball) Ends() (low, high Ball) {
	if b.radius.IsZero() {
		return b, b
	}
	// A radius far below the last bit is widened, to keep the ends short.
	r := Ball{mantissa: big.NewInt(int64(math.Ldexp(b.radius.mantissa, 53))), exponent: b.radius.exponent - 53}
	if floor := b.exponent - int64(b.mantissa.BitLen()) - 4096; r.top() < floor && b.mantissa.Sign() != 0 {
		r = Int(1).Shift(floor)
	}
	return exactSum(b.Center(), r.Neg()), exactSum(b.Center(), r)
}

// Quotient returns the midpoint as num/den with den > 0. Its exponent must be modest.
func (b Ball) Quotient() (num, den *big.Int) {
	return new(big.Int).Lsh(b.mantissa, uint(max(b.exponent, 0))), new(big.Int).Lsh(big.NewInt(1), uint(max(-b.exponent, 0)))
}

// top is the exponent of the least power of two above the midpoint.
func (b Ball) top() int64 { return b.exponent + int64(b.mantissa.BitLen()) }

func (p Prec) round(b Ball) Ball {
	excess := b.mantissa.BitLen() - int(p)
	if excess <= 0 {
		return b
	}
	rounded := Ball{new(big.Int).Rsh(b.mantissa, uint(excess)), b.exponent + int64(excess), b.radius}
	if b.mantissa.TrailingZeroBits() >= uint(excess) {
		return rounded
	}
	return rounded.Widen(NewMag(1, rounded.exponent))
}

func exactSum(a, b Ball) Ball {
	radius := a.radius.Add(b.radius)
	if a.mantissa.Sign() == 0 || b.mantissa.Sign() != 0 && a.exponent < b.exponent {
		a, b = b, a
	}
	if b.mantissa.Sign() == 0 {
		return Ball{a.mantissa, a.exponent, radius}
	}
	sum := new(big.Int).Lsh(a.mantissa, uint(a.exponent-b.exponent))
	return Ball{sum.Add(sum, b.mantissa), b.exponent, radius}
}

// Add encloses a+b.
func (p Prec) Add(a, b Ball) Ball {
	if a.mantissa.Sign() != 0 && b.mantissa.Sign() != 0 {
		if a.top() < b.top() {
			a, b = b, a
		}
		if a.top()-b.top() > int64(p)+8 {
			return p.round(a).Widen(b.Upper())
		}
	}
	return p.round(exactSum(a, b))
}

// Sub encloses a-b.
func (p Prec) Sub(a, b Ball) Ball { return p.Add(a, b.Neg()) }

// Mul encloses a·b.
func (p Prec) Mul(a, b Ball) Ball {
	radius := a.radius.Mul(b.Upper()).Add(b.radius.Mul(a.centerSize()))
	return p.round(Ball{new(big.Int).Mul(a.mantissa, b.mantissa), a.exponent + b.exponent, radius})
}

// Quo encloses a/b. If b may be 0 the result is Unknown.
func (p Prec) Quo(a, b Ball) Ball {
	a, b = (p + 8).round(a), (p + 8).round(b)
	least := b.Lower()
	if least.IsZero() {
		return Unknown
	}
	shift := max(int(p)+b.mantissa.BitLen()-a.mantissa.BitLen(), 0)
	q := Ball{mantissa: new(big.Int).Lsh(a.mantissa, uint(shift)), exponent: a.exponent - b.exponent - int64(shift)}
	if _, rest := q.mantissa.QuoRem(q.mantissa, b.mantissa, new(big.Int)); rest.Sign() != 0 {
		q.radius = NewMag(1, q.exponent)
	}
	// |a/b - a0/b0| <= (|a - a0| + |a0/b0|·|b - b0|)/|b|
	return q.Widen(a.radius.Add(q.Upper().Mul(b.radius)).Quo(least))
}

// Pow encloses b^n.
func (p Prec) Pow(b Ball, n int64) Ball {
	if n < 0 {
		return p.Quo(Int(1), p.Pow(b, -n))
	}
	if !b.Upper().IsZero() && math.Abs(b.Upper().Log2())*float64(n) > 0x1p56 {
		return Unknown
	}
	result, wide := Int(1), p+Prec(bits.Len64(uint64(n)))
	for i := bits.Len64(uint64(n)) - 1; i >= 0; i-- {
		if result = wide.Mul(result, result); n>>i&1 == 1 {
			result = wide.Mul(result, b)
		}
	}
	return result
}

// Sqrt encloses the square root of a positive b, and is otherwise Unknown.
func (p Prec) Sqrt(b Ball) Ball {
	if b.Sign() <= 0 {
		return Unknown
	}
	shift := int64(max(2*int(p)-b.mantissa.BitLen(), 0))
	shift += (b.exponent - shift) & 1
	root := new(big.Int).Lsh(b.mantissa, uint(shift))
	center := Ball{mantissa: root.Sqrt(root), exponent: (b.exponent - shift) / 2}
	// |√x - √x0| <= |x - x0|/√x0
	return center.Widen(NewMag(1, center.exponent)).Widen(b.radius.Quo(center.Lower()))
}
