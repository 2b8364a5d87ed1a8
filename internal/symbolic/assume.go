package symbolic

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/exactvol/exactvol/expr"
	"github.com/exactvol/exactvol/internal/dd"
	"github.com/exactvol/exactvol/internal/geometry"
	"github.com/exactvol/exactvol/internal/integer"
	"github.com/exactvol/exactvol/internal/limit"
	"github.com/exactvol/exactvol/poly"
	"github.com/exactvol/exactvol/rational"
)

// region is where the assumptions hold: the points (1, s) that are nonnegative
// combinations of the generators.
type region struct {
	generators []integer.Vec
	open       bool // every assumption is strict
}

func (r *Ring) assume(ctx context.Context, numbers map[string]int, assumptions []expr.Comparison) error {
	scope := expr.Scope{Dim: r.symbols, Names: map[string]poly.Poly{}}
	for name, i := range numbers {
		scope.Names[name] = poly.Var(i)
	}
	rows := []integer.Vec{geometry.NewForm(poly.Int(1), r.symbols).Row}
	r.open = true
	for _, c := range assumptions {
		if c.Relation == "=" {
			return c.Left.Locate(errors.New("an assumption must be an inequality; write an equation into the formulas instead"))
		}
		form, err := expr.Affine(ctx, c.Excess(), scope)
		if err != nil {
			return err
		}
		if strict := len(c.Relation) == 1; strict || !form.IsZero() {
			rows, r.open = append(rows, geometry.NewForm(form, r.symbols).Row), r.open && strict
		}
	}
	cone, err := dd.Convert(ctx, r.symbols+1, rows, nil)
	if err != nil {
		return err
	}
	for _, row := range rows {
		if !slices.ContainsFunc(cone.Rays, func(ray integer.Vec) bool { return integer.Dot(row, ray).Sign() > 0 }) {
			return errors.New("the assumptions contradict each other, or force an equation")
		}
	}
	r.generators = cone.Rays
	for _, line := range cone.Lines {
		r.generators = append(r.generators, line, line.Neg())
	}
	return nil
}

// sign returns 1 if p >= 0 is proved under the assumptions, -1 if p <= 0 is, and
// else 0. The proof is that p, written in the weights of the generators, has
// coefficients of one sign. On an open region p is then not even zero.
func (r *Ring) sign(ctx context.Context, p poly.Poly) (int, error) {
	degree := p.Degree()
	if p.NumVars() > r.symbols || limit.Choose(degree+len(r.generators), degree) > 1e5 {
		return 0, nil
	}
	forms := make([]poly.Poly, r.symbols+1)
	for i := range forms {
		row := rational.Ints(0)
		for _, g := range r.generators {
			row = append(row, new(big.Rat).SetInt(g[(i+1)%len(forms)].Big()))
		}
		forms[i] = poly.Affine(row)
	}
	terms := slices.Clone(p.Terms())
	for i, t := range terms {
		terms[i].Monomial = append(slices.Clip(t.Monomial), poly.Power{Var: r.symbols, Exp: degree - t.Monomial.Degree()})
	}
	homogeneous, err := poly.New(terms...)
	if err == nil {
		p, err = homogeneous.Compose(ctx, forms)
	}
	if err != nil || p.IsZero() {
		return 0, err
	}
	sign := p.Terms()[0].Coef.Sign()
	if slices.ContainsFunc(p.Terms(), func(t poly.Term) bool { return t.Coef.Sign() != sign }) {
		return 0, nil
	}
	return sign, nil
}

// Sign returns the sign that e is proved to have under the assumptions, or 0, and
// whether e is also proved not to vanish.
func (r *Ring) Sign(ctx context.Context, e Expr) (sign int, strict bool, err error) {
	if len(e.num) != 1 || e.den != nil {
		return 0, false, nil
	}
	f, err := e.num[0].coef.factored(ctx)
	if err != nil {
		return 0, false, err
	}
	sign, strict = f.rest.Terms()[0].Coef.Sign(), r.open
	for _, p := range f.powers {
		own, err := r.sign(ctx, p.base)
		if err != nil {
			return 0, false, err
		}
		if strict = strict && own != 0; own == 0 && isSumOfSquares(p.base) {
			own = 1
		}
		if p.exp%2 != 0 {
			sign *= own
		}
	}
	return sign, strict || len(f.powers) == 0, nil
}

func isSumOfSquares(p poly.Poly) bool {
	return !slices.ContainsFunc(p.Terms(), func(t poly.Term) bool {
		return t.Coef.Sign() < 0 || slices.ContainsFunc(t.Monomial, func(x poly.Power) bool { return x.Exp%2 != 0 })
	})
}

// Sample is a point strictly inside the assumptions.
type Sample struct {
	Values map[string]*big.Rat // by Key
	Text   string
}

// Sample returns the kth of a fixed sequence of points. Early ones are small.
func (r *Ring) Sample(k int) Sample {
	random := rand.New(rand.NewPCG(uint64(k), 3))
	point := rational.Zeros(r.symbols + 1)
	for _, g := range r.generators {
		weight := rational.Int(1 + random.IntN(3+k*k))
		for i, x := range g {
			point[i].Add(point[i], rational.Mul(weight, new(big.Rat).SetInt(x.Big())))
		}
	}
	s := Sample{Values: map[string]*big.Rat{}}
	for i, name := range r.names[:r.symbols] {
		value := rational.Quo(point[i+1], point[0])
		if s.Values[expr.Key(name)] = value; i > 0 {
			s.Text += ", "
		}
		s.Text += fmt.Sprintf("%s = %s", name, value.RatString())
	}
	return s
}
