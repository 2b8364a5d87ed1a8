package exactvol

import (
	"context"
	"errors"
	"math"
	"math/big"

	"github.com/exactvol/exactvol/internal/convex"
	"github.com/exactvol/exactvol/rational"
)

// Section samples the bounds on y in both relaxations of a function of one
// variable, at one height z. Naive is NaN where f is undefined.
type Section struct {
	X           []float64 // across z·J
	Upper       []float64 // the secant's perspective
	Perspective []float64 // z·f(x/z)
	Naive       []float64 // f(x)
}

// sectionSteps is enough for a curve to look smooth in print.
const sectionSteps = 200

// CrossSection returns the Section of f over an interval at a height 0 < z <= 1.
func CrossSection(ctx context.Context, f string, domain Domain, z *big.Rat, options *Options) (*Section, error) {
	ctx, j, err := newJob(ctx, f, domain, options)
	if err != nil {
		return nil, err
	}
	if j.dim != 1 || len(j.pieces) != 1 || len(j.Symbols) > 0 || j.pieces[0].polytope.Dim() != 1 {
		return nil, errors.New("a cross-section needs one interval, with no symbols")
	}
	if z == nil || z.Sign() <= 0 || z.Cmp(rational.Int(1)) > 0 {
		return nil, errors.New("the height of a cross-section must be above 0 and at most 1")
	}
	at := func(x *big.Rat) float64 {
		value, err := convex.At(ctx, j.f, j.names, rational.Vector{x})
		if err != nil {
			return math.NaN()
		}
		center, _, err := value.Enclosure(ctx, 256)
		if err != nil {
			return math.NaN()
		}
		rounded, _ := center.Float64()
		return rounded
	}
	interval := j.pieces[0].polytope
	low, high := interval.Range(interval.Coordinates()[0])
	height, _ := z.Float64()
	first, last, s := at(low), at(high), &Section{}
	for k := range sectionSteps + 1 {
		x := rational.Add(low, rational.Mul(rational.Sub(high, low), big.NewRat(int64(k), sectionSteps)))
		scaled, _ := rational.Mul(x, z).Float64()
		s.X, s.Upper = append(s.X, scaled), append(s.Upper, height*(first+(last-first)*float64(k)/sectionSteps))
		s.Perspective, s.Naive = append(s.Perspective, height*at(x)), append(s.Naive, at(rational.Mul(x, z)))
	}
	return s, ctx.Err()
}
