package exactvol

import (
	"context"
	"errors"
	"math"
	"math/big"

	"github.com/exactvol/exactvol/closed"
	"github.com/exactvol/exactvol/cubature"
	"github.com/exactvol/exactvol/expr"
	"github.com/exactvol/exactvol/internal/ball"
	"github.com/exactvol/exactvol/internal/convex"
	"github.com/exactvol/exactvol/internal/limit"
	"github.com/exactvol/exactvol/internal/numeric"
	"github.com/exactvol/exactvol/polytope"
	"github.com/exactvol/exactvol/rational"
)

func (j *job) addNumerical(ctx context.Context, sum *integral, r region, f *expr.Node) error {
	program, err := j.compile(ctx, r, f)
	if err != nil {
		return err
	}
	return j.addFunction(ctx, sum, r, program.Function())
}

// compile prepares f for sampling, and looks for a negative base at the vertices,
// where no rule samples.
func (j *job) compile(ctx context.Context, r region, f *expr.Node) (*numeric.Program, error) {
	program, err := numeric.Compile(ctx, f, j.names)
	if err != nil {
		return nil, err
	}
	vertices := r.solid.Vertices()
	for _, v := range vertices[:min(len(vertices), 256)] {
		if _, err := convex.At(ctx, f, j.names, r.embed(v)); errors.Is(err, closed.ErrNegative) {
			if placed, ok := errors.AsType[*expr.Error](err); ok {
				err = placed.Err
			}
			return nil, &cubature.PointError{Point: floatsOf(r.embed(v), 64), Err: err}
		}
	}
	return program, nil
}

func floatsOf(x rational.Vector, prec uint) []*big.Float {
	point := make([]*big.Float, len(x))
	for i := range x {
		point[i] = new(big.Float).SetPrec(prec).SetRat(x[i])
	}
	return point
}

// eachPart calls visit with the simplices of a region, in the coordinates of the
// space and with its measure.
func (j *job) eachPart(ctx context.Context, r region, visit func(cubature.Part) error) error {
	scale, ok := r.scale.Rat()
	if !ok {
		rounded, err := r.scale.Float(ctx, uint(j.Digits)*4+256)
		if err != nil {
			return err
		}
		scale, _ = rounded.Rat(nil)
	}
	return (*polytope.Polytope)(r.solid).Triangulate(ctx, func(s polytope.Simplex) error {
		part := cubature.Part{Det: rational.Mul(s.Det(), scale)}
		for _, v := range s.Vertices() {
			part.Vertices = append(part.Vertices, r.embed(v))
		}
		return visit(part)
	})
}

func (j *job) addFunction(ctx context.Context, sum *integral, r region, f *cubature.Function) error {
	j.used(Adaptive)
	return j.eachPart(ctx, r, func(part cubature.Part) error {
		part.F = f
		sum.parts = append(sum.parts, part)
		return limit.Work(ctx, "the simplices to integrate numerically", 0, float64(len(sum.parts)*(j.dim+1)*(j.dim+1))*200)
	})
}

func asTheyAre(_ context.Context, integrals []Value) ([]*Value, error) {
	results := make([]*Value, len(integrals))
	for i := range integrals {
		results[i] = &integrals[i]
	}
	return results, nil
}

// hopelessDigits is how many digits may cancel in a numerical result before it is
// taken to be too near zero to have significant digits.
const hopelessDigits = 20

// settle returns what derive makes of the integrals, refining their numerical parts
// until every result has the digits asked for, or no more can be had.
func (j *job) settle(ctx context.Context, sums []*integral, derive func(context.Context, []Value) ([]*Value, error)) ([]*Value, error) {
	known, integrators := make([]Value, len(sums)), make([]*cubature.Adaptive, len(sums))
	for i, sum := range sums {
		if known[i] = Exactly(closed.Sum(sum.exact...)); sum.fixed.numerical {
			known[i] = known[i].add(sum.fixed)
		}
		if len(sum.parts) > 0 {
			var err error
			if integrators[i], err = cubature.NewAdaptive(sum.parts...); err != nil {
				return nil, err
			}
		}
	}
	for tolerance := (*big.Float)(nil); ; {
		var largest, mass ball.Mag
		values, exhausted := append([]Value(nil), known...), false
		for i, integrator := range integrators {
			if integrator == nil {
				continue
			}
			e, err := integrator.Refine(ctx, tolerance)
			if err != nil {
				return nil, err
			}
			values[i] = values[i].add(Value{number: fromFloat(ctx, e.Value), numerical: true, error: ball.MagOf(e.Error)})
			largest, mass, exhausted = largest.Max(values[i].error), mass.Max(ball.MagOf(e.Mass)), exhausted || e.Exhausted
		}
		results, err := derive(ctx, values)
		if err != nil || exhausted || largest.IsZero() {
			return results, err
		}
		missing, err := j.missingBits(ctx, results)
		if err != nil || missing <= 0 || largest.Log2() < mass.Log2()-float64(j.Digits+hopelessDigits)*math.Log2(10) {
			return results, err
		}
		if largest.IsInf() {
			largest = mass
		}
		tolerance = largest.Mul(ball.NewMag(1, -int64(missing)-2)).Float()
	}
}

// missingBits returns by how many bits the errors must shrink, as far as that can be told yet.
func (j *job) missingBits(ctx context.Context, results []*Value) (float64, error) {
	missing := math.Inf(-1)
	for _, v := range results {
		if v == nil || v.error.IsZero() {
			continue
		}
		b, err := v.enclosure(ctx, 128)
		if err != nil {
			return 0, err
		}
		if b.Sign() == 0 {
			missing = max(missing, 20)
		} else {
			missing = max(missing, v.error.Log2()-b.Lower().Log2()+float64(j.Digits)*math.Log2(10)+2)
		}
	}
	return missing, nil
}
