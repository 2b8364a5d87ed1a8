package ball

import (
	"math"
	"math/big"

	"github.com/exactvol/exactvol/internal/bigmath"
)

const (
	// splittingBits is the precision from which binary splitting beats a plain
	// Taylor sum; see BenchmarkExp.
	splittingBits = 8000
	// maxExponentBits bounds log2 of an argument of Exp, so that exponents fit in an int64.
	maxExponentBits = 50
)

// ExpRat encloses e^x.
func (p Prec) ExpRat(x *big.Rat) Ball {
	size := max(x.Num().BitLen()-x.Denom().BitLen()+1, 0)
	if p < splittingBits || x.Denom().BitLen() > 64 || size > maxExponentBits {
		return p.Exp((p + Prec(size) + 8).Rat(x))
	}
	if x.Sign() == 0 {
		return Int(1)
	}
	wide := p + Prec(size) + 8
	return wide.square(wide.expSeries(x.Num(), new(big.Int).Lsh(x.Denom(), uint(size))), size)
}

func (p Prec) square(b Ball, times int) Ball {
	for range times {
		b = p.Mul(b, b)
	}
	return b
}

// Exp encloses e^x.
func (p Prec) Exp(x Ball) Ball {
	if x.Sign() < 0 && x.Lower().Log2() > maxExponentBits-2 {
		return Int(0).Widen(NewMag(1, -1<<(maxExponentBits-2)))
	}
	size := x.Upper().Log2()
	switch {
	case size > maxExponentBits || x.radius.Log2() > -1:
		return Unknown
	case size < -float64(p):
		return Int(1).Widen(x.Upper().Times(2))
	}
	smallness := 4
	if p < splittingBits {
		smallness = int(math.Sqrt(float64(p)) * 0.8)
	}
	halvings := max(int(math.Ceil(size))+smallness, 0)
	wide := p + Prec(halvings) + 16
	// The argument in fixed point, short by less than one unit.
	fixed := new(big.Int)
	if shift := x.exponent - int64(halvings) + int64(wide); shift >= 0 {
		fixed.Lsh(x.mantissa, uint(shift))
	} else {
		fixed.Rsh(x.mantissa, uint(min(-shift, int64(x.mantissa.BitLen())+1)))
	}
	var y Ball
	if p < splittingBits {
		y = wide.expTaylor(fixed)
	} else {
		y = wide.expBurst(fixed)
	}
	y = wide.square(y.Widen(NewMag(2, -int64(wide))), halvings)
	// |e^r - 1| <= 2|r| for |r| <= 1/2.
	return y.Widen(y.Upper().Mul(x.radius).Times(2))
}

// expTaylor encloses exp(x/2^p) for |x/2^p| < 1/2. Each term is within three units.
func (p Prec) expTaylor(x *big.Int) Ball {
	var product, index big.Int
	sum := new(big.Int).Lsh(big.NewInt(1), uint(p))
	term, k := new(big.Int).Set(x), int64(1)
	for term.Sign() != 0 {
		sum.Add(sum, term)
		k++
		term.Quo(product.Rsh(product.Mul(term, x), uint(p)), index.SetInt64(k))
	}
	return Ball{sum, -int64(p), NewMag(float64(3*k+6), -int64(p))}
}

// expBurst encloses exp(x/2^p) as a product over runs of bits of doubling
// length (Brent's bit-burst algorithm).
func (p Prec) expBurst(x *big.Int) Ball {
	result, rest := Int(1), new(big.Int).Set(x)
	for length := uint(16); rest.Sign() != 0; length *= 2 {
		length = min(length, uint(p))
		run := new(big.Int).Rsh(rest, uint(p)-length)
		rest.Sub(rest, new(big.Int).Lsh(run, uint(p)-length))
		if run.Sign() != 0 {
			result = p.Mul(result, p.expSeries(run, new(big.Int).Lsh(big.NewInt(1), length)))
		}
	}
	return result
}

// Log encloses the logarithm of a positive x, and is otherwise Unknown. bigfloat
// proposes half the bits; Exp then proves and doubles them.
func (p Prec) Log(x Ball) Ball {
	if x.Sign() <= 0 {
		return Unknown
	}
	center, err := x.Float()
	if err != nil {
		return Unknown
	}
	guess, err := bigmath.Log(center.SetPrec(uint(p)/2 + 48))
	if err != nil {
		return Unknown
	}
	return p.refineLog(x, Float(guess))
}

// refineLog uses log x = y + log(1+r) with r = x·e^-y - 1, and |log(1+r) - r| <= r² for |r| <= 1/2.
func (p Prec) refineLog(x, y Ball) Ball {
	r := p.Sub(p.Mul(x, p.Exp(y.Neg())), Int(1))
	if r.Upper().Log2() > -1 {
		return Unknown
	}
	return p.Add(y, r).Widen(r.Upper().Mul(r.Upper()))
}

// PowRat encloses x^r, for positive x unless r is an integer.
func (p Prec) PowRat(x Ball, r *big.Rat) Ball {
	if r.Num().BitLen() < 32 && r.Denom().BitLen() < 5 && r.Denom().TrailingZeroBits() == uint(r.Denom().BitLen()-1) {
		for range r.Denom().BitLen() - 1 {
			x = p.Sqrt(x)
		}
		return p.Pow(x, r.Num().Int64())
	}
	return p.Exp(p.Mul(p.Log(x), p.Rat(r)))
}
