package closed

import (
	"math/big"
	"slices"
	"strings"

	"github.com/exactvol/exactvol/rational"
)

// String writes v with integers, + - * / ^, parentheses, exp, log, sqrt, gamma
// and pi, if HasFormula.
func (v Value) String() string {
	if v.den == nil {
		return v.num.String()
	}
	// Integer coefficients above and below read best.
	scale := rational.Int(1)
	for _, t := range v.num {
		scale.Mul(scale, new(big.Rat).SetInt(rational.Mul(t.coef, scale).Denom()))
	}
	num, den := v.num.scale(scale), v.den.scale(scale)
	top, bottom := num.String(), den.String()
	if len(num) > 1 {
		top = "(" + top + ")"
	}
	if strings.ContainsAny(bottom, "+-*/") {
		bottom = "(" + bottom + ")"
	}
	return top + "/" + bottom
}

// HasFormula reports whether v is free of Limit, Sin, Cos and Atan.
func (v Value) HasFormula() bool {
	return !slices.ContainsFunc(slices.Concat(v.num, v.den), func(t term) bool {
		return slices.ContainsFunc(t.factors, func(f factor) bool { return f.atom.kind == unwritten || !f.atom.arg.HasFormula() })
	})
}

func (s sum) String() string {
	if len(s) == 0 {
		return "0"
	}
	if first := slices.IndexFunc(s, func(t term) bool { return t.coef.Sign() > 0 }); first > 0 {
		s = slices.Concat(s[first:first+1], s[:first], s[first+1:])
	}
	var b strings.Builder
	for i, t := range s {
		switch {
		case t.coef.Sign() < 0 && i == 0:
			b.WriteString("-")
		case t.coef.Sign() < 0:
			b.WriteString(" - ")
		case i > 0:
			b.WriteString(" + ")
		}
		b.WriteString(t.magnitude())
	}
	return b.String()
}

func (t term) magnitude() string {
	var above, below []string
	if t.coef.Num().BitLen() > 1 {
		above = append(above, strings.TrimPrefix(t.coef.Num().String(), "-"))
	}
	if !t.coef.IsInt() {
		below = append(below, t.coef.Denom().String())
	}
	var exponent []Value
	for _, f := range joinRadicals(t.factors) {
		switch {
		case f.atom.kind == euler:
			exponent = append(exponent, Rat(f.power))
		case f.atom.kind == expOf:
			exponent = append(exponent, f.atom.arg.Scale(f.power))
		case f.power.Sign() < 0:
			below = append(below, raised(f.atom.String(), rational.Neg(f.power)))
		default:
			above = append(above, raised(f.atom.String(), f.power))
		}
	}
	if exponent != nil {
		above = append(above, "exp("+Sum(exponent...).String()+")")
	}
	text := strings.Join(above, "*")
	if text == "" {
		text = "1"
	}
	switch len(below) {
	case 0:
		return text
	case 1:
		return text + "/" + below[0]
	}
	return text + "/(" + strings.Join(below, "*") + ")"
}

// joinRadicals turns sqrt(2)*sqrt(3) into sqrt(6).
func joinRadicals(factors []factor) []factor {
	var joined []factor
	for _, f := range factors {
		at := slices.IndexFunc(joined, func(g factor) bool { return g.power.Cmp(f.power) == 0 })
		if f.atom.kind != radical || at < 0 {
			joined = append(joined, f)
		} else {
			joined[at].atom = &atom{kind: radical, base: new(big.Int).Mul(joined[at].atom.base, f.atom.base)}
		}
	}
	return joined
}

func (a *atom) String() string {
	switch a.kind {
	case radical:
		return a.base.String()
	case pi:
		return "pi"
	case gamma:
		return "gamma(" + a.name + ")"
	case root:
		return "(" + a.name + ")"
	case logOfInt:
		return "log(" + a.base.String() + ")"
	case logOf:
		return "log(" + a.name + ")"
	}
	return a.name
}

func raised(base string, exponent *big.Rat) string {
	switch text := exponent.RatString(); {
	case text == "1":
		return base
	case text == "1/2" && base[0] == '(':
		return "sqrt" + base
	case text == "1/2":
		return "sqrt(" + base + ")"
	case exponent.IsInt():
		return base + "^" + text
	default:
		return base + "^(" + text + ")"
	}
}
