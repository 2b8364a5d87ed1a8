package exactvol

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/exactvol/exactvol/barycentric"
	"github.com/exactvol/exactvol/brion"
	"github.com/exactvol/exactvol/closed"
	"github.com/exactvol/exactvol/expr"
	"github.com/exactvol/exactvol/internal/geometry"
	"github.com/exactvol/exactvol/poly"
	"github.com/exactvol/exactvol/polytope"
	"github.com/exactvol/exactvol/rational"
	"github.com/exactvol/exactvol/residue"
	"github.com/exactvol/exactvol/taylor"
)

// target is a region ready for the exact methods.
type target struct {
	*job
	solid *geometry.Polytope
	whole *polytope.Decomposition
}

func (j *job) target(r region) (target, error) {
	d, err := r.solid.Decompose(j.Decompose, geometry.Shard{Index: j.Shard, Count: j.Shards})
	return target{j, r.solid, (*polytope.Decomposition)(d)}, err
}

func (j *job) haveClosedForms(ctx context.Context, r region, terms []expr.Term) bool {
	return !slices.ContainsFunc(terms, func(t expr.Term) bool {
		if hasClosedForm(r.solid, t) {
			return false
		}
		_, isSeparable := j.separate(ctx, r.solid, t)
		return !isSeparable
	})
}

// hasClosedForm reports whether one of the methods takes the term as it is.
func hasClosedForm(solid *geometry.Polytope, t expr.Term) bool {
	if len(t.Factors) == 0 || len(t.Factors) == 1 && t.Rate.IsZero() {
		return true
	}
	_, _, isGeneralized := barycentricPowers(solid, t)
	return isGeneralized
}

func (j *job) addTerms(ctx context.Context, sum *integral, r region, terms []expr.Term) error {
	on, err := j.target(r)
	if err != nil {
		return err
	}
	// A method for exponentials leaves the polynomial beside them to auto, as in exp(x) - 1.
	method := j.Method
	if slices.ContainsFunc(terms, func(t expr.Term) bool { return !t.IsPolynomial() }) && method != Barycentric || r.solid.Dim() == 0 {
		method = Auto
	}
	for _, t := range terms {
		var value closed.Value
		switch {
		case t.IsPolynomial():
			var exact *big.Rat
			exact, err = on.polynomial(ctx, t.Weight, method)
			value = closed.Rat(exact)
		case len(t.Factors) == 0:
			value, err = on.exponential(ctx, t)
		case !hasClosedForm(r.solid, t):
			sides, _ := j.separate(ctx, r.solid, t)
			value, err = j.integrateSides(ctx, sides, t.Weight)
		default:
			if err = checkConvergence(ctx, r, t); err == nil {
				value, err = on.powers(ctx, t)
			}
		}
		if err != nil {
			return err
		}
		sum.exact = append(sum.exact, value.Mul(t.Constant).Mul(r.scale))
	}
	return nil
}

// overSimplices sums a method for simplices over the decomposition.
func (t target) overSimplices(ctx context.Context, method func(context.Context, polytope.Simplex) (closed.Value, error)) (closed.Value, error) {
	return polytope.Sum(ctx, t.whole, method, closed.Value.Add)
}

func (t target) exponential(ctx context.Context, term expr.Term) (closed.Value, error) {
	if t.Method == Auto || t.Method == Residue {
		t.used(Residue)
		spline, err := residue.Pushforward(ctx, t.whole, term.Weight, term.Exponent)
		if err != nil {
			return closed.Value{}, err
		}
		return spline.Exp(ctx, term.Rate)
	}
	t.used(t.Method)
	rate, isRational := term.Rate.Rat()
	weight, isConstant := term.Weight.Outer.Constant()
	form := term.Exponent.Scale(rate)
	var (
		value closed.Value
		err   error
	)
	switch {
	case t.Method != Series && t.Method != Brion && t.Method != TwoValue:
		err = fmt.Errorf("the method %s does not integrate exponentials: use auto, residue, brion, two-value or series", t.Method)
	case !isRational:
		err = fmt.Errorf("the method %s needs rational coefficients in an exponent: use auto or residue", t.Method)
	case t.Method == Series:
		return taylor.ExpSeries(ctx, t.whole, term.Weight, form)
	case !isConstant:
		err = fmt.Errorf("the method %s takes an exponential without a polynomial factor: use auto, residue or series", t.Method)
	case t.Method == Brion && !t.solid.IsSimplex():
		value, err = brion.ExpOverCones(ctx, (*polytope.Polytope)(t.solid), form)
	default:
		method := map[Method]func(context.Context, polytope.Simplex, poly.Poly) (closed.Value, error){Brion: brion.Exp, TwoValue: residue.TwoValueExp}[t.Method]
		value, err = t.overSimplices(ctx, func(ctx context.Context, s polytope.Simplex) (closed.Value, error) { return method(ctx, s, form) })
	}
	return value.Scale(weight), err
}

func (t target) powers(ctx context.Context, term expr.Term) (closed.Value, error) {
	if f := term.Factors[0]; len(term.Factors) == 1 && (t.Method == Auto || t.Method == Residue) {
		t.used(Residue)
		spline, err := residue.Pushforward(ctx, t.whole, term.Weight, f.Form)
		if err != nil {
			return closed.Value{}, err
		}
		return spline.PowerLog(ctx, f.Power, f.Logs)
	}
	exponents, heights, ok := barycentricPowers(t.solid, term)
	if !ok || t.Method != Auto && t.Method != Barycentric {
		return closed.Value{}, fmt.Errorf("the method %s does not integrate these powers or logarithms: use auto", t.Method)
	}
	t.used(Barycentric)
	if t.Shard > 1 { // a simplex is not divided
		return closed.Value{}, nil
	}
	var value closed.Value
	err := (*polytope.Polytope)(t.solid).Triangulate(ctx, func(s polytope.Simplex) (err error) {
		value, err = barycentric.Generalized(ctx, s, term.Weight, exponents)
		return err
	})
	for i, f := range term.Factors {
		scale, scaleErr := closed.Rat(heights[i]).Pow(ctx, f.Power)
		value, err = value.Mul(scale), errors.Join(err, scaleErr)
	}
	return value, err
}

// barycentricPowers returns the exponent of each barycentric coordinate, if every
// factor of t is a power of a multiple of one, and those multiples.
func barycentricPowers(solid *geometry.Polytope, t expr.Term) (exponents, heights rational.Vector, ok bool) {
	if !solid.IsSimplex() || !t.Rate.IsZero() {
		return nil, nil, false
	}
	exponents = rational.Zeros(solid.Dim() + 1)
	for _, f := range t.Factors {
		values := solid.Values(f.Form)
		nonzero := func(x *big.Rat) bool { return x.Sign() != 0 }
		at := slices.IndexFunc(values, nonzero)
		if f.Logs > 0 || slices.ContainsFunc(values[at+1:], nonzero) {
			return nil, nil, false
		}
		exponents[at], heights = f.Power, append(heights, values[at])
	}
	return exponents, heights, true
}

// checkConvergence tests that weight·ℓ^q is absolutely integrable. If ℓ vanishes on a
// face of codimension c, and the weight vanishes there to order m, that is q+m+c > 0.
func checkConvergence(ctx context.Context, r region, t expr.Term) error {
	for _, f := range t.Factors {
		if f.Power.Cmp(rational.Int(-1)) > 0 {
			continue
		}
		var face rational.Matrix
		vertices := r.solid.Vertices()
		for i, value := range r.solid.Values(f.Form) {
			if value.Sign() == 0 {
				face = append(face, slices.Concat(rational.Ints(1), vertices[i]))
			}
		}
		if face == nil {
			continue
		}
		basis, pivots, err := face.Reduce(ctx)
		if err != nil {
			return err
		}
		slack := rational.Add(f.Power, rational.Int(r.solid.Dim()+1-len(basis)))
		if slack.Sign() > 0 {
			continue
		}
		order, err := vanishingOrder(ctx, t.Weight, basis, pivots)
		if err != nil {
			return err
		}
		if order >= 0 && rational.Add(slack, rational.Int(order)).Sign() <= 0 {
			return fmt.Errorf("%w where the base of the power %s is zero, as at %s", closed.ErrDiverges, f.Power.RatString(), rational.Format(r.embed(face[0][1:])))
		}
	}
	return nil
}

// vanishingOrder returns the order to which a weight vanishes on the affine hull with
// the given reduced basis, and -1 for the zero polynomial. Coordinates at the pivots
// run along the hull, and the others away from it.
func vanishingOrder(ctx context.Context, weight poly.Composite, basis rational.Matrix, pivots []int) (int, error) {
	moved := make([]poly.Poly, len(basis[0])-1)
	for i := range moved {
		row := rational.Zeros(len(basis[0]))
		row[i+1].SetInt64(1)
		for k, pivot := range pivots {
			row[pivot] = basis[k][i+1]
		}
		moved[i] = poly.Affine(row)
	}
	expanded, err := weight.Expand(ctx)
	if err == nil {
		expanded, err = expanded.Compose(ctx, moved)
	}
	order := -1
	for _, t := range expanded.Terms() {
		away := t.Monomial.Degree()
		for _, pivot := range pivots {
			away -= t.Monomial.Exponent(pivot - 1)
		}
		if order < 0 || away < order {
			order = away
		}
	}
	return order, err
}

// embed returns the point of the space with the given coordinates in the region.
func (r region) embed(y rational.Vector) rational.Vector {
	x := make(rational.Vector, len(r.coordinates))
	for i, form := range r.coordinates {
		x[i], _ = form.Eval(y) // the forms are in the region's own coordinates
	}
	return x
}
