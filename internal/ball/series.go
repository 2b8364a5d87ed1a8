package ball

import (
	"math"
	"math/big"
)

// ratio gives the quotient of a series' kth term by the one before.
type ratio func(k int64) (num, den *big.Int)

// hypergeometric encloses the first n+1 terms of the series that starts at 1, and
// bounds the last of them. It is binary splitting (Haible and Papanikolaou,
// "Fast multiprecision evaluation of series of rational numbers").
func (p Prec) hypergeometric(n int64, r ratio) (sum Ball, last Mag) {
	num, den, total := split(1, max(n, 1)+1, r)
	return p.Quo(Big(total.Add(total, den)), Big(den)), Big(num).Upper().Quo(Big(den).Lower())
}

// split returns ∏num, ∏den, and ∏den times the sum of the running products, for k in [from, to).
func split(from, to int64, r ratio) (num, den, total *big.Int) {
	if to-from <= 8 {
		num, den, total = big.NewInt(1), big.NewInt(1), new(big.Int)
		for k := from; k < to; k++ {
			a, b := r(k)
			total.Add(total.Mul(total, b), num.Mul(num, a))
			den.Mul(den, b)
		}
		return num, den, total
	}
	num, den, total = split(from, (from+to)/2, r)
	rightNum, rightDen, rightTotal := split((from+to)/2, to, r)
	total.Add(total.Mul(total, rightDen), rightTotal.Mul(rightTotal, num))
	return num.Mul(num, rightNum), den.Mul(den, rightDen), total
}

// expSeries encloses exp(num/den) for |num/den| <= 1, where the tail is less than the last term.
func (p Prec) expSeries(num, den *big.Int) Ball {
	size, n := Big(num).Upper().Log2()-Big(den).Upper().Log2(), int64(0)
	for term := 0.0; term > -float64(p); {
		n++
		term += size - math.Log2(float64(n))
	}
	var index, product big.Int
	sum, last := p.hypergeometric(n, func(k int64) (*big.Int, *big.Int) { return num, product.Mul(den, index.SetInt64(k)) })
	return sum.Widen(last)
}

// Pi encloses π, as 16·atan(1/5) - 4·atan(1/239).
func (p Prec) Pi() Ball {
	// Euler: atan(1/m) = m/(m²+1) · Σ_n ∏_{k<=n} 2k/((2k+1)(m²+1)).
	arctan := func(m int64) Ball {
		sum, last := p.hypergeometric(int64(float64(p)/math.Log2(float64(m*m)))+2, func(k int64) (*big.Int, *big.Int) {
			return big.NewInt(2 * k), big.NewInt((2*k + 1) * (m*m + 1))
		})
		return p.Mul(sum.Widen(last), p.Rat(big.NewRat(m, m*m+1)))
	}
	return p.Sub(arctan(5).Shift(4), arctan(239).Shift(2))
}

// Gamma encloses Γ(r) for 0 < r <= 1. The integral up to N is
// N^r·e^-N/r · Σ_n ∏_{k<=n} N/(r+k), and the rest is at most e^-N.
func (p Prec) Gamma(r *big.Rat) Ball {
	cutoff := int64(float64(p)*math.Ln2) + 8
	top := new(big.Int).Mul(big.NewInt(cutoff), r.Denom())
	// From k = 2N on the terms halve, so the tail is less than the last one.
	sum, last := p.hypergeometric(cutoff*28/10+8, func(k int64) (*big.Int, *big.Int) {
		bottom := new(big.Int).Mul(big.NewInt(k), r.Denom())
		return top, bottom.Add(bottom, r.Num())
	})
	decay := p.ExpRat(big.NewRat(-cutoff, 1))
	factor := p.Quo(p.Mul(p.PowRat(Int(cutoff), r), decay), p.Rat(r))
	return p.Mul(factor, sum.Widen(last)).Widen(decay.Upper())
}
