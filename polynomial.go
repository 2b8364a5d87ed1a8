package exactvol

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/exactvol/exactvol/barycentric"
	"github.com/exactvol/exactvol/brion"
	"github.com/exactvol/exactvol/internal/limit"
	"github.com/exactvol/exactvol/internal/staircase"
	"github.com/exactvol/exactvol/polar"
	"github.com/exactvol/exactvol/poly"
	"github.com/exactvol/exactvol/polytope"
	"github.com/exactvol/exactvol/rational"
	"github.com/exactvol/exactvol/residue"
	"github.com/exactvol/exactvol/taylor"
)

// polynomial integrates f by the given method.
func (t target) polynomial(ctx context.Context, f poly.Composite, method Method) (_ *big.Rat, err error) {
	if err := limit.Degree(ctx, float64(f.Outer.Degree())); err != nil {
		return nil, err
	}
	if f = f.Compact(); method == Auto {
		return t.cheapest(ctx, f)
	}
	t.used(method)
	var each func(context.Context, polytope.Simplex) (*big.Rat, error)
	switch method {
	case Taylor:
		return taylor.Integrate(ctx, t.whole, f)
	case Brion, Residue:
		return t.powersOfForms(ctx, f, method)
	case Barycentric:
		each = func(ctx context.Context, s polytope.Simplex) (*big.Rat, error) {
			return barycentric.Integrate(ctx, s, f)
		}
	case LinearForms:
		var powers []residue.FormPower
		powers, err = residue.Decompose(ctx, f.Outer)
		each = func(ctx context.Context, s polytope.Simplex) (*big.Rat, error) {
			return residue.LinearForms(ctx, s, powers, f.Forms)
		}
	case Laurent, Polar:
		var expanded poly.Poly
		expanded, err = f.Expand(ctx)
		integrate := map[Method]func(context.Context, polytope.Simplex, poly.Poly) (*big.Rat, error){Laurent: brion.Laurent, Polar: polar.Integrate}[method]
		each = func(ctx context.Context, s polytope.Simplex) (*big.Rat, error) { return integrate(ctx, s, expanded) }
	default:
		err = fmt.Errorf("the method %s is for exponentials, and the integrand has none", method)
	}
	if err != nil {
		return nil, err
	}
	return t.sum(ctx, each)
}

func (t target) sum(ctx context.Context, each func(context.Context, polytope.Simplex) (*big.Rat, error)) (*big.Rat, error) {
	total, err := polytope.Sum(ctx, t.whole, each, func(a, b *big.Rat) *big.Rat {
		if a == nil {
			return b
		}
		return a.Add(a, b)
	})
	if total == nil {
		total = new(big.Rat)
	}
	return total, err
}

// powersOfForms integrates a sum of powers of affine forms by Brion's formula or by residues.
func (t target) powersOfForms(ctx context.Context, f poly.Composite, method Method) (*big.Rat, error) {
	total := new(big.Rat)
	for _, term := range f.Outer.Terms() {
		var (
			value *big.Rat
			err   error
		)
		form, n := poly.Int(1), term.Monomial.Degree()
		if n > 0 {
			form = f.Forms[term.Monomial[0].Var]
		}
		switch {
		case len(term.Monomial) > 1:
			err = fmt.Errorf("the method %s takes powers of one affine form, not products: use auto or linear-forms", method)
		case n == 0:
			value, err = t.sum(ctx, func(_ context.Context, s polytope.Simplex) (*big.Rat, error) { return s.Volume(), nil })
		case method == Residue:
			value, err = t.sum(ctx, func(ctx context.Context, s polytope.Simplex) (*big.Rat, error) { return residue.Power(ctx, s, form, n) })
		case t.solid.IsSimplex():
			value, err = t.sum(ctx, func(ctx context.Context, s polytope.Simplex) (*big.Rat, error) { return brion.Power(ctx, s, form, n) })
		default:
			value, err = brion.PowerOverCones(ctx, (*polytope.Polytope)(t.solid), form, n)
		}
		if err != nil {
			return nil, err
		}
		total.Add(total, value.Mul(value, term.Coef))
	}
	return total, nil
}

// negligibleCost is the estimate below which choosing would cost more than it can save.
const negligibleCost = 2e5

// cheapest gives each term to the method with the least estimated cost. The Taylor
// sweep wins on most (see BenchmarkMethods), and shares its work between terms.
func (t target) cheapest(ctx context.Context, f poly.Composite) (*big.Rat, error) {
	_, steps, dense := staircase.Size(f.Outer.Terms(), len(f.Forms))
	if dense && len(f.Forms) <= t.solid.Dim() && f.Outer.Len() > 1 || t.sweepCost(steps, f.Outer.Degree()) < negligibleCost {
		return t.polynomial(ctx, f, Taylor)
	}
	values := make([]rational.Vector, len(f.Forms))
	for i := 0; i < len(values) && t.solid.IsSimplex(); i++ {
		values[i] = t.solid.Values(f.Forms[i])
	}
	shares := map[Method][]poly.Poly{}
	forms := slices.Concat(f.Forms, t.solid.Coordinates())
	for _, part := range f.Outer.Split() {
		method, cost := t.choose(part.Terms()[0].Monomial, values)
		if expanded, ok, err := t.expandedIfCheaper(ctx, part, f.Forms, cost); err != nil {
			return nil, err
		} else if ok {
			method, part = Taylor, expanded
		}
		shares[method] = append(shares[method], part)
	}
	total := new(big.Rat)
	for _, method := range []Method{Taylor, Brion, Residue, Barycentric} {
		if len(shares[method]) > 0 {
			value, err := t.polynomial(ctx, poly.Composite{Outer: poly.Sum(shares[method]...), Forms: forms}, method)
			if err != nil {
				return nil, err
			}
			total.Add(total, value)
		}
	}
	return total, nil
}

// sweepCost estimates the Taylor method, at about twelve bits of result for each degree.
func (t target) sweepCost(steps float64, degree int) float64 {
	return steps * float64(len(t.solid.Points())) * (1 + float64(degree)/5) * 1.5
}

// choose returns the best method for a monomial in forms with the given values at
// the vertices of a simplex.
func (t target) choose(m poly.Monomial, values []rational.Vector) (best Method, least float64) {
	_, steps, _ := staircase.Size([]poly.Term{{Monomial: m}}, len(values))
	best, least = Taylor, t.sweepCost(steps, m.Degree())
	if !t.solid.IsSimplex() || t.Decompose != polytope.Auto || len(m) == 0 {
		return best, least
	}
	bits, terms := 12*float64(m.Degree()), 1.0
	for _, power := range m {
		spread := len(slices.DeleteFunc(slices.Clone(values[power.Var]), func(x *big.Rat) bool { return x.Sign() == 0 }))
		terms *= limit.Choose(power.Exp+spread-1, power.Exp)
	}
	if cost := 1e5 + terms*float64(1+m.Degree()/4)*1e3 + 3*limit.Fraction(bits); cost < least {
		best, least = Barycentric, cost
	}
	if len(m) == 1 {
		distinct := slices.CompactFunc(slices.SortedFunc(slices.Values(values[m[0].Var]), (*big.Rat).Cmp), func(a, b *big.Rat) bool { return a.Cmp(b) == 0 })
		repeats, poles := float64(len(values[m[0].Var])-len(distinct)), float64(len(distinct))
		if cost := 5e4 + poles*(3*limit.Product(bits)+50*poles+repeats*repeats*2e3); cost < least && repeats == 0 {
			best, least = Brion, cost
		} else if cost < least {
			best, least = Residue, cost
		}
	}
	return best, least
}

// expandedIfCheaper multiplies out a product of more forms than the space can tell
// apart, all but its highest power if that is large. The coordinates are numbered
// after the forms.
func (t target) expandedIfCheaper(ctx context.Context, part poly.Poly, forms []poly.Poly, cost float64) (poly.Poly, bool, error) {
	m, d := part.Terms()[0].Monomial, t.solid.Dim()
	if len(m) <= d {
		return part, false, nil
	}
	estimate := func(expanded, kept int) float64 {
		cells := limit.Choose(expanded+d, d)
		return t.sweepCost(cells*float64((kept+1)*d), m.Degree()) + cells*float64(expanded*d)*200
	}
	top := slices.MaxFunc(m, func(a, b poly.Power) int { return a.Exp - b.Exp })
	whole, partial := estimate(m.Degree(), 0), estimate(m.Degree()-top.Exp, top.Exp)
	if min(whole, partial) >= cost {
		return part, false, nil
	}
	shifted, values := make([]poly.Poly, d), make([]poly.Poly, len(forms))
	for i := range shifted {
		shifted[i] = poly.Var(len(forms) + i)
	}
	var err error
	for _, power := range m {
		value, composeErr := forms[power.Var].Compose(ctx, shifted)
		values[power.Var], err = value, errors.Join(err, composeErr)
	}
	if partial < whole {
		values[top.Var] = poly.Var(top.Var)
	}
	if err == nil {
		part, err = part.Compose(ctx, values)
	}
	return part, true, err
}
