package poly

import (
	"cmp"
	"encoding/binary"
	"slices"
)

// Power is the variable numbered Var raised to Exp.
type Power struct{ Var, Exp int }

// Monomial is a product of powers. Within a Poly its variables increase and
// its exponents are positive.
type Monomial []Power

// Degree returns the sum of the exponents.
func (m Monomial) Degree() int {
	n := 0
	for _, p := range m {
		n += p.Exp
	}
	return n
}

// Exponent returns the exponent of a variable.
func (m Monomial) Exponent(variable int) int {
	for _, p := range m {
		if p.Var == variable {
			return p.Exp
		}
	}
	return 0
}

// compareMonomials orders lexicographically, with variable 0 most significant
// and greater monomials first. Multiplication keeps this order.
func compareMonomials(a, b Monomial) int {
	for i := range min(len(a), len(b)) {
		if a[i] != b[i] {
			return cmp.Or(cmp.Compare(a[i].Var, b[i].Var), cmp.Compare(b[i].Exp, a[i].Exp))
		}
	}
	return cmp.Compare(len(b), len(a))
}

// appendProduct appends a·b^sign, whose exponents may be negative if sign is.
func appendProduct(dst, a, b Monomial, sign int) Monomial {
	for len(a) > 0 || len(b) > 0 {
		switch {
		case len(b) == 0 || len(a) > 0 && a[0].Var < b[0].Var:
			dst, a = append(dst, a[0]), a[1:]
		case len(a) == 0 || b[0].Var < a[0].Var:
			dst, b = append(dst, Power{b[0].Var, sign * b[0].Exp}), b[1:]
		default:
			if exp := a[0].Exp + sign*b[0].Exp; exp != 0 {
				dst = append(dst, Power{a[0].Var, exp})
			}
			a, b = a[1:], b[1:]
		}
	}
	return dst
}

// canonical returns m sorted and merged, copying it only if it must change.
func (m Monomial) canonical() Monomial {
	ordered := true
	for i, p := range m {
		ordered = ordered && p.Exp != 0 && (i == 0 || m[i-1].Var < p.Var)
	}
	if ordered {
		return m
	}
	var merged Monomial
	for _, p := range slices.SortedFunc(slices.Values(m), func(a, b Power) int { return cmp.Compare(a.Var, b.Var) }) {
		if last := len(merged) - 1; last >= 0 && merged[last].Var == p.Var {
			merged[last].Exp += p.Exp
		} else if p.Exp != 0 {
			merged = append(merged, p)
		}
	}
	return merged
}

func (m Monomial) appendKey(key []byte) []byte {
	for _, p := range m {
		key = binary.AppendUvarint(binary.AppendUvarint(key, uint64(p.Var)), uint64(p.Exp))
	}
	return key
}

// Monomials returns every monomial in n variables up to the given degree, by
// degree and then with the first variable's exponent falling.
func Monomials(n, degree int) []Monomial {
	if degree < 0 {
		return nil
	}
	all := []Monomial{nil}
	for i := 0; i < len(all) && all[i].Degree() < degree; i++ {
		m, first := all[i], 0
		if len(m) > 0 {
			first = m[len(m)-1].Var
		}
		for v := first; v < n; v++ {
			all = append(all, appendProduct(make(Monomial, 0, len(m)+1), m, Monomial{{v, 1}}, 1))
		}
	}
	return all
}
