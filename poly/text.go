package poly

import (
	"math/big"
	"strconv"
	"strings"
)

// String writes p with the variables x1, x2, ...
func (p Poly) String() string { return p.Format(nil) }

// Format writes p with names[i] for variable i, and x1, x2, ... past their end.
func (p Poly) Format(names []string) string {
	if p.IsZero() {
		return "0"
	}
	var b strings.Builder
	for i, t := range p.terms {
		switch {
		case t.Coef.Sign() < 0 && i == 0:
			b.WriteString("-")
		case t.Coef.Sign() < 0:
			b.WriteString(" - ")
		case i > 0:
			b.WriteString(" + ")
		}
		var factors []string
		if t.Coef.Num().BitLen() > 1 || len(t.Monomial) == 0 {
			factors = append(factors, new(big.Int).Abs(t.Coef.Num()).String())
		}
		for _, power := range t.Monomial {
			name := "x" + strconv.Itoa(power.Var+1)
			if uint(power.Var) < uint(len(names)) {
				name = names[power.Var]
			}
			if power.Exp > 1 {
				name += "^" + strconv.Itoa(power.Exp)
			}
			factors = append(factors, name)
		}
		b.WriteString(strings.Join(factors, "*"))
		if !t.Coef.IsInt() {
			b.WriteString("/" + t.Coef.Denom().String())
		}
	}
	return b.String()
}
