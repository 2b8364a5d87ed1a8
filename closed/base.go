package closed

import (
	"math"
	"math/big"
	"slices"
	"sync"

	"github.com/exactvol/exactvol/rational"
)

// Over pairwise coprime integers that are no perfect powers, distinct products
// of fractional powers are linearly independent over the rationals (Mordell,
// "On the linear independence of algebraic numbers"), and so are the logarithms.
// Such a base is found by gcds alone, so nothing has to be factored.

// trialBound is the limit of trial division, which only serves tidy printing.
const trialBound = 1000

var smallPrimes = sync.OnceValues(func() (primes []int64, product *big.Int) {
	product = big.NewInt(1)
	for n := int64(2); n < trialBound; n++ {
		if !slices.ContainsFunc(primes, func(p int64) bool { return n%p == 0 }) {
			primes = append(primes, n)
			product.Mul(product, big.NewInt(n))
		}
	}
	return primes, product
})

type intPower struct {
	base *big.Int
	exp  int
}

// splitInt writes n >= 1 as powers of small primes and of one cofactor.
func splitInt(n *big.Int) []intPower {
	var powers []intPower
	primes, product := smallPrimes()
	smooth, rest := new(big.Int).GCD(nil, nil, n, product), new(big.Int)
	for _, p := range primes {
		if smooth.BitLen() == 1 {
			break
		}
		if prime := big.NewInt(p); rest.Rem(smooth, prime).Sign() == 0 {
			var exp int
			n, exp = removeFactor(n, prime)
			powers = append(powers, intPower{prime, exp})
			smooth.Quo(smooth, prime)
		}
	}
	if n.BitLen() > 1 {
		powers = append(powers, smallestRoot(n))
	}
	return powers
}

// removeFactor divides n by the highest power of p that it can, by squares first.
func removeFactor(n, p *big.Int) (rest *big.Int, exp int) {
	quotient, remainder := new(big.Int).QuoRem(n, p, new(big.Int))
	if remainder.Sign() != 0 {
		return n, 0
	}
	rest, exp = removeFactor(quotient, new(big.Int).Mul(p, p))
	if quotient, remainder = new(big.Int).QuoRem(rest, p, remainder); remainder.Sign() == 0 {
		return quotient, 2*exp + 2
	}
	return rest, 2*exp + 1
}

// smallestRoot writes n, which has no small prime factor, as the highest power it is.
func smallestRoot(n *big.Int) intPower {
	result := intPower{new(big.Int).Set(n), 1}
	for k := int64(2); k <= int64(result.base.BitLen()/9); k++ {
		for isPrime(k) && mayBePower(result.base, k) {
			root := floorRoot(result.base, k)
			if new(big.Int).Exp(root, big.NewInt(k), nil).Cmp(result.base) != 0 {
				break
			}
			result = intPower{root, result.exp * int(k)}
		}
	}
	return result
}

func isPrime(n int64) bool {
	for d := int64(2); d*d <= n; d++ {
		if n%d == 0 {
			return false
		}
	}
	return true
}

// mayBePower applies Euler's criterion modulo a few primes that are 1 modulo k.
func mayBePower(n *big.Int, k int64) bool {
	for p, tried := 2*k+1, 0; tried < 3; p += 2 * k {
		if isPrime(p) {
			modulus := big.NewInt(p)
			residue := new(big.Int).Rem(n, modulus)
			if residue.Exp(residue, big.NewInt((p-1)/k), modulus).BitLen() > 1 {
				return false
			}
			tried++
		}
	}
	return true
}

// floorRoot is Newton's iteration, from just above the root.
func floorRoot(n *big.Int, k int64) *big.Int {
	whole, fraction := math.Modf(rational.Log2(new(big.Rat).SetInt(n)) / float64(k))
	x := big.NewInt(int64(math.Exp2(fraction+40) * (1 + 1e-7)))
	x.Add(x.Rsh(x.Lsh(x, uint(whole)), 40), big.NewInt(1))
	for {
		y := new(big.Int).Exp(x, big.NewInt(k-1), nil)
		y.Quo(y.Add(y.Quo(n, y), new(big.Int).Mul(x, big.NewInt(k-1))), big.NewInt(k))
		if y.Cmp(x) >= 0 {
			return x
		}
		x = y
	}
}

// base is a sorted coprime base for the integers that are not small primes. It
// is nil if those of the sums form one already.
type base []*big.Int

func isSmall(n *big.Int) bool { return n.IsInt64() && n.Int64() < trialBound }

func coprimeBase(sums ...sum) base {
	var pending []*big.Int
	for _, t := range slices.Concat(sums...) {
		for _, f := range t.factors {
			if f.atom.base != nil && !isSmall(f.atom.base) {
				pending = append(pending, f.atom.base)
			}
		}
	}
	slices.SortFunc(pending, (*big.Int).Cmp)
	pending = slices.CompactFunc(pending, func(a, b *big.Int) bool { return a.Cmp(b) == 0 })
	var b base
	changed, product, g := false, big.NewInt(1), new(big.Int)
	for len(pending) > 0 {
		n := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if g.GCD(nil, nil, n, product).BitLen() == 1 {
			b = append(b, n)
			product.Mul(product, n)
			continue
		}
		changed = true
		at := slices.IndexFunc(b, func(m *big.Int) bool { return g.GCD(nil, nil, n, m).BitLen() > 1 })
		for _, part := range []*big.Int{new(big.Int).Quo(n, g), new(big.Int).Quo(b[at], g), g} {
			if part.BitLen() > 1 {
				pending = append(pending, smallestRoot(part).base)
			}
		}
		product.Quo(product, b[at])
		b = slices.Delete(b, at, at+1)
	}
	if !changed {
		return nil
	}
	slices.SortFunc(b, (*big.Int).Cmp)
	return b
}

// rewrite expresses the radicals and logarithms of s over b.
func (b base) rewrite(s sum) sum {
	if b == nil {
		return s
	}
	var result sum
	for _, t := range s {
		product := sum{{coef: t.coef}}
		for _, f := range t.factors {
			if f.atom.base == nil || isSmall(f.atom.base) {
				product = product.times(sum{{rational.Int(1), []factor{f}}})
			} else if powers := b.split(f.atom.base); f.atom.kind == radical {
				product = product.times(sum{{rational.Int(1), radicals(powers, f.power)}})
			} else {
				for range f.power.Num().Int64() {
					product = product.times(logarithms(powers, 1)).merged()
				}
			}
		}
		result = append(result, product...)
	}
	return result
}

func (b base) split(n *big.Int) []intPower {
	if _, found := slices.BinarySearchFunc(b, n, (*big.Int).Cmp); found {
		return []intPower{{n, 1}}
	}
	var powers []intPower
	for _, m := range b {
		var exp int
		if n, exp = removeFactor(n, m); exp > 0 {
			powers = append(powers, intPower{m, exp})
		}
	}
	return powers
}

func radicals(powers []intPower, exponent *big.Rat) []factor {
	factors := make([]factor, len(powers))
	for i, p := range powers {
		factors[i] = factor{&atom{kind: radical, base: p.base}, rational.Mul(exponent, rational.Int(p.exp))}
	}
	return factors
}

func logarithms(powers []intPower, sign int) sum {
	s := make(sum, len(powers))
	for i, p := range powers {
		s[i] = term{rational.Int(sign * p.exp), []factor{{&atom{kind: logOfInt, base: p.base}, rational.Int(1)}}}
	}
	return s
}
