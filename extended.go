package exactvol

import (
	"context"
	"errors"
	"slices"

	"github.com/exactvol/exactvol/closed"
	"github.com/exactvol/exactvol/expr"
	"github.com/exactvol/exactvol/internal/ball"
	"github.com/exactvol/exactvol/internal/limit"
	"github.com/exactvol/exactvol/poly"
	"github.com/exactvol/exactvol/rational"
)

// The extended relaxations have a height z_n for each of N pieces, with Σ z_n <= 1,
// and the slices of the pieces multiply. Dirichlet's formula,
// ∫ ∏ z_n^k_n = ∏ k_n!/(Σ k_n + N)!, then gives their volumes. See docs/relaxations.md.

// extended returns the four values of the extended relaxations. A perspective slice
// has the volume (d+2)·vol P·z^(d+1).
func (j *job) extended(ctx context.Context, perspectives []*Value, naive *Value) ([]*Value, error) {
	if len(perspectives) == 0 {
		return j.compared(ctx, Value{}, Value{}, Value{})
	}
	product := Exactly(closed.Int(1))
	for _, perspective := range perspectives {
		var err error
		product, err = product.combine(ctx, perspective.scale(rational.Factorial(j.dim+2)), j.Digits, func(a, b closed.Value) (closed.Value, error) {
			return multiply(ctx, a, b)
		}, ball.Prec.Mul)
		if err != nil {
			return nil, err
		}
	}
	product = product.scale(rational.Pow(rational.Factorial(len(perspectives)*(j.dim+2)), -1))
	if naive == nil {
		return []*Value{&product, nil, nil, nil}, nil
	}
	return j.compared(ctx, product, *naive, naive.sub(product))
}

func multiply(ctx context.Context, a, b closed.Value) (closed.Value, error) {
	left, _ := a.Terms()
	right, _ := b.Terms()
	terms := float64(len(left)) * float64(len(right))
	if err := limit.Work(ctx, "a product of closed forms", terms*1e5, terms*1e4); err != nil {
		return a, err
	}
	return a.Mul(b), nil
}

// extendedNaive returns the volume of the extended naive relaxation of a polynomial,
// and nil for anything else. With f_k the part of f of degree k, a slice has the volume
// (d+2)·secant·z^(d+1) - Σ_k z^(d+k)·∫f_k.
func (j *job) extendedNaive(ctx context.Context, cells []cell) (*Value, error) {
	if len(cells) < 2 || slices.ContainsFunc(cells, func(c cell) bool { return !c.hasNaive }) {
		return nil, nil
	}
	scope := j.scope(plainRegion(cells[0].simplex))
	scope.Range = nil
	terms, err := expr.Terms(ctx, j.f, scope)
	if errors.Is(err, expr.ErrUnstructured) || slices.ContainsFunc(terms, func(t expr.Term) bool { return !t.IsPolynomial() }) {
		j.note("the extended naive relaxation has a formula only for polynomials")
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	// product[n] is the sum of the coefficients, times ∏ k_n!, of the terms of degree n.
	product := []closed.Value{closed.Int(1)}
	for _, c := range cells {
		slice, err := j.naiveSlice(ctx, c, terms)
		if err != nil {
			return nil, err
		}
		next := make([]closed.Value, len(product)+len(slice)-1)
		for k, coef := range slice {
			coef = coef.Scale(rational.Factorial(k))
			for n := 0; n < len(product) && !coef.IsZero(); n++ {
				next[n+k] = next[n+k].Add(product[n].Mul(coef))
			}
		}
		product = next
	}
	for n := range product {
		if !product[n].IsZero() {
			product[n] = product[n].Scale(rational.Pow(rational.Factorial(n+len(cells)), -1))
		}
	}
	return new(Exactly(closed.Sum(product...))), nil
}

// naiveSlice returns the coefficients in z of the volume of a cell's slice.
func (j *job) naiveSlice(ctx context.Context, c cell, terms []expr.Term) ([]closed.Value, error) {
	on, err := j.target(plainRegion(c.simplex))
	if err != nil {
		return nil, err
	}
	slice := make([]closed.Value, j.dim+2)
	slice[j.dim+1] = c.secant.Scale(rational.Int(j.dim + 2))
	for _, t := range terms {
		expanded, err := t.Weight.Expand(ctx)
		if err != nil {
			return nil, err
		}
		for k := range expanded.Degree() + 1 {
			part, err := on.polynomial(ctx, poly.Plain(expanded.Filter(func(t poly.Term) bool { return t.Monomial.Degree() == k })), Auto)
			if err != nil {
				return nil, err
			}
			if j.dim+k == len(slice) {
				slice = append(slice, closed.Value{})
			}
			slice[j.dim+k] = slice[j.dim+k].Sub(t.Constant.Scale(part))
		}
	}
	return slice, nil
}
