package exactvol

import (
	"context"
	"math/big"
	"slices"

	"github.com/exactvol/exactvol/closed"
	"github.com/exactvol/exactvol/expr"
	"github.com/exactvol/exactvol/internal/geometry"
	"github.com/exactvol/exactvol/poly"
	"github.com/exactvol/exactvol/rational"
)

// side is one edge of a box, and the part of a term that varies along it.
type side struct {
	region
	term expr.Term
}

// separate splits a term over a box into one term for each coordinate, all but its
// weight. It reports false unless each of those has a closed form.
func (j *job) separate(ctx context.Context, solid *geometry.Polytope, t expr.Term) ([]side, bool) {
	d := solid.Dim()
	if d < 2 || d > 30 || len(solid.Points()) != 1<<d || j.Method != Auto {
		return nil, false
	}
	sides := make([]side, d)
	slopes, _ := t.Exponent.Row(d)
	for i := range sides {
		values := slices.SortedFunc(slices.Values(solid.Values(poly.Var(i))), (*big.Rat).Cmp)
		if values = slices.CompactFunc(values, func(a, b *big.Rat) bool { return a.Cmp(b) == 0 }); len(values) != 2 {
			return nil, false
		}
		interval, err := geometry.Hull(ctx, 1, rational.Matrix{values[:1], values[1:]})
		if err != nil {
			return nil, false
		}
		sides[i] = side{plainRegion(interval), expr.Term{Constant: closed.Int(1), Rate: t.Rate.Scale(slopes[i+1]), Exponent: poly.Var(0)}}
	}
	for _, f := range t.Factors {
		// A weight that cancels a pole would not do so term by term.
		low, _ := solid.Range(f.Form)
		row, _ := f.Form.Row(d)
		i := f.Form.NumVars() - 1
		if f.Form = poly.Affine(rational.Vector{row[0], row[i+1]}); low.Sign() == 0 && f.Power.Cmp(rational.Int(-1)) <= 0 ||
			slices.ContainsFunc(row[1:i+1], func(x *big.Rat) bool { return x.Sign() != 0 }) {
			return nil, false
		}
		sides[i].term.Factors = append(sides[i].term.Factors, f)
	}
	return sides, !slices.ContainsFunc(sides, func(s side) bool { return !hasClosedForm(s.solid, s.term) })
}

// integrateSides multiplies the integrals along the sides, for each monomial of the weight.
func (j *job) integrateSides(ctx context.Context, sides []side, weight poly.Composite) (closed.Value, error) {
	expanded, err := weight.Expand(ctx)
	if err != nil || j.Shard > 1 { // a product is not divided
		return closed.Value{}, err
	}
	whole := *j
	whole.Shard, whole.Shards = 0, 0
	known := map[poly.Power]closed.Value{}
	var products []closed.Value
	for _, t := range expanded.Terms() {
		product := closed.Rat(t.Coef)
		for i, s := range sides {
			power := poly.Power{Var: i, Exp: t.Monomial.Exponent(i)}
			if _, ok := known[power]; !ok {
				var sum integral
				monomial, err := poly.Var(0).Pow(ctx, power.Exp)
				if s.term.Weight = poly.Plain(monomial); err == nil {
					err = whole.addTerms(ctx, &sum, s.region, []expr.Term{s.term})
				}
				if known[power] = closed.Sum(sum.exact...); err != nil {
					return closed.Value{}, err
				}
			}
			if product, err = multiply(ctx, product, known[power]); err != nil {
				return closed.Value{}, err
			}
		}
		products = append(products, product)
	}
	j.methods = whole.methods
	return closed.Sum(products...), nil
}
