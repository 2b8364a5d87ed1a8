package symbolic

import (
	"context"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/exactvol/exactvol/poly"
	"github.com/exactvol/exactvol/rational"
)

// Format returns e cancelled and factored, and what must not be zero for it to hold.
func (r *Ring) Format(ctx context.Context, e Expr) (text string, conditions []string, err error) {
	if e.IsZero() {
		return "0", nil, nil
	}
	terms := slices.Concat(e.num, e.den)
	for i := range terms {
		if terms[i].coef, err = terms[i].coef.factored(ctx); err != nil {
			return "", nil, err
		}
		if conditions, err = r.addConditions(ctx, conditions, terms[i].coef); err != nil {
			return "", nil, err
		}
	}
	if e.den == nil {
		text, err = r.sumText(ctx, terms)
		return text, conditions, err
	}
	common := raisePowers(commonPowers(coefficients(terms)), -1)
	for i := range terms {
		terms[i].coef.powers = mergePowers(terms[i].coef.powers, common)
	}
	num, err := r.sumText(ctx, terms[:len(e.num)])
	if err != nil {
		return "", nil, err
	}
	den, err := r.sumText(ctx, terms[len(e.num):])
	return "(" + num + ")/(" + den + ")", append(conditions, den+" != 0"), err
}

// addConditions adds the factors of a denominator that the assumptions let vanish.
func (r *Ring) addConditions(ctx context.Context, conditions []string, f fraction) ([]string, error) {
	for _, p := range f.powers {
		condition := r.polynomialText(p.base) + " != 0"
		_, isNumber := r.constants[p.base.NumVars()-1]
		if p.exp > 0 || slices.Contains(conditions, condition) || isNumber && p.base.Equal(poly.Var(p.base.NumVars()-1)) {
			continue
		}
		sign, err := r.sign(ctx, p.base)
		if err != nil {
			return nil, err
		}
		if sign == 0 || !r.open {
			conditions = append(conditions, condition)
		}
	}
	return conditions, nil
}

func (r *Ring) sumText(ctx context.Context, terms []term) (string, error) {
	texts := make([]string, len(terms))
	for i, t := range terms {
		var err error
		if texts[i], err = r.termText(ctx, t); err != nil {
			return "", err
		}
	}
	return joinSigned(texts), nil
}

// joinSigned joins terms into a sum that starts with a positive one, if it has any.
func joinSigned(texts []string) string {
	if first := slices.IndexFunc(texts, func(text string) bool { return text[0] != '-' }); first > 0 {
		texts = slices.Concat(texts[first:first+1], texts[:first], texts[first+1:])
	}
	return strings.ReplaceAll(strings.Join(texts, " + "), " + -", " - ")
}

func (r *Ring) polynomialText(p poly.Poly) string {
	var texts []string
	for _, part := range p.Split() {
		texts = append(texts, part.Format(r.names))
	}
	return joinSigned(texts)
}

func (r *Ring) termText(ctx context.Context, t term) (string, error) {
	c, _ := t.coef.rest.Constant()
	var above, below []string
	powers := slices.Clone(t.coef.powers)
	slices.SortStableFunc(powers, func(a, b power) int { return a.base.Len()*a.base.Degree() - b.base.Len()*b.base.Degree() })
	for _, p := range powers {
		// Each factor is written the way round that is positive.
		sign, err := r.sign(ctx, p.base)
		if err != nil {
			return "", err
		}
		if sign < 0 {
			p.base = p.base.Neg()
			c.Mul(c, rational.Pow(rational.Int(-1), p.exp%2))
		}
		text := r.polynomialText(p.base)
		if p.base.Len() > 1 || sign < 0 {
			text = "(" + text + ")"
		}
		if n := max(p.exp, -p.exp); n > 1 {
			text += "^" + strconv.Itoa(n)
		}
		if p.exp > 0 {
			above = append(above, text)
		} else {
			below = append(below, text)
		}
	}
	if !t.exponent.IsZero() {
		above = append(above, "exp("+r.polynomialText(t.exponent)+")")
	}
	if c.Num().BitLen() > 1 || len(above) == 0 {
		above = slices.Insert(above, 0, new(big.Int).Abs(c.Num()).String())
	}
	if !c.IsInt() {
		below = slices.Insert(below, 0, c.Denom().String())
	}
	text := strings.Join(above, "*")
	if len(below) == 1 {
		text += "/" + below[0]
	} else if len(below) > 1 {
		text += "/(" + strings.Join(below, "*") + ")"
	}
	if c.Sign() < 0 {
		text = "-" + text
	}
	return text, nil
}
