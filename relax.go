package exactvol

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/exactvol/exactvol/closed"
	"github.com/exactvol/exactvol/expr"
	"github.com/exactvol/exactvol/internal/ball"
	"github.com/exactvol/exactvol/internal/convex"
	"github.com/exactvol/exactvol/internal/geometry"
	"github.com/exactvol/exactvol/internal/integer"
	"github.com/exactvol/exactvol/internal/limit"
	"github.com/exactvol/exactvol/paper"
	"github.com/exactvol/exactvol/rational"
)

// Volumes compares the two relaxations. A value is nil where it is undefined, and a note says why.
type Volumes struct {
	Perspective, Naive *Value
	Cutoff             *Value // Naive - Perspective
	Ratio              *Value // Cutoff / Naive
}

// Piece is one simplex of a domain that has several.
type Piece struct {
	Vertices rational.Matrix
	Volumes
}

// Relaxation is the result of Relax. With several Pieces, its Volumes are those of
// the extended relaxations, in which at most one piece is chosen.
type Relaxation struct {
	Volumes
	Pieces []Piece
	// Bound is the paper's lower bound on Ratio, if one applies.
	Bound *Value
	// ConvexityProved is false if f was only assumed to be convex.
	ConvexityProved bool
	Report
}

// NotConvexError reports a function that Relax proved not to be convex: at the
// midpoint of A and B it is above the mean of its values there.
type NotConvexError struct {
	A, B rational.Vector
	text string
}

func (e *NotConvexError) Error() string { return "f is not convex on the simplex: " + e.text }

// Relax returns the volumes of the perspective and naive relaxations of the choice
// between the origin and a simplex, under a convex cost f. A polytope is triangulated.
func Relax(ctx context.Context, f string, domain Domain, options *Options) (*Relaxation, error) {
	ctx, j, err := newJob(ctx, f, domain, options)
	if err != nil {
		return nil, err
	}
	if j.Shards > 1 || j.Measure != Ambient {
		return nil, errors.New("relaxations are measured in the ambient space, and cannot be sharded")
	}
	relaxation, err := j.relax(ctx)
	return relaxation, inPart("the integrand", err)
}

// cell is a simplex, with what is known of f on it before any integral.
type cell struct {
	simplex  *geometry.Polytope
	secant   closed.Value // the volume under the secant plane's perspective
	hasNaive bool
}

func (j *job) relax(ctx context.Context) (*Relaxation, error) {
	if len(j.Symbols) > 0 {
		return j.relaxSymbols(ctx)
	}
	if err := j.checkNames(ctx); err != nil {
		return nil, err
	}
	simplices, err := j.triangulated(ctx)
	if err != nil {
		return nil, err
	}
	result := &Relaxation{ConvexityProved: len(simplices) > 0}
	cells := make([]cell, len(simplices))
	for i, simplex := range simplices {
		if cells[i], err = j.examine(ctx, simplex, &result.ConvexityProved); err != nil {
			return nil, err
		}
	}
	if len(cells) > 0 {
		j.noteConvexity(result.ConvexityProved)
	}
	values, checked, err := j.crossChecked(ctx, func(j *job, ctx context.Context) ([]*Value, error) { return j.relaxCells(ctx, cells) })
	if err != nil {
		return nil, err
	}
	result.Volumes = volumesOf(values)
	for i := 0; i < len(cells) && len(cells) > 1; i++ {
		result.Pieces = append(result.Pieces, Piece{cells[i].simplex.Vertices(), volumesOf(values[4*(i+1):])})
	}
	if result.Naive != nil && result.Ratio == nil {
		j.note("the naive volume is 0, so there is no ratio")
	}
	if len(cells) == 1 && result.Ratio != nil {
		result.Bound = j.ratioBound(ctx, cells[0].simplex)
	}
	result.Report = j.report(checked)
	return result, nil
}

func volumesOf(v []*Value) Volumes { return Volumes{v[0], v[1], v[2], v[3]} }

func (j *job) noteConvexity(proved bool) {
	if proved {
		j.note("convexity: proved")
	} else {
		j.note("convexity: assumed; it was not proved, and a search found no counterexample")
	}
}

// triangulated returns the simplices of the full-dimensional pieces.
func (j *job) triangulated(ctx context.Context) ([]*geometry.Polytope, error) {
	var simplices []*geometry.Polytope
	for _, p := range j.pieces {
		if p.polytope.Dim() < j.dim {
			j.note("the domain, or a piece of it, is empty or flat (dimension %d in %d), so it counts for 0", p.polytope.Dim(), j.dim)
			continue
		}
		err := p.polytope.Triangulate(ctx, func(s *geometry.Polytope) error {
			simplices = append(simplices, s)
			n := float64(len(simplices))
			return limit.Work(ctx, "taking so many simplices one by one", n*n*1e4, n*1e4)
		})
		if err != nil {
			return nil, err
		}
	}
	return simplices, nil
}

// examine checks the hypotheses of the volume theorems on one simplex. It clears
// proved if convexity has to be assumed.
func (j *job) examine(ctx context.Context, simplex *geometry.Polytope, proved *bool) (cell, error) {
	c, vertices := cell{simplex: simplex}, simplex.Vertices()
	values := make([]closed.Value, len(vertices))
	for i, v := range vertices {
		var err error
		if values[i], err = convex.At(ctx, j.f, j.names, v); err != nil {
			return c, fmt.Errorf("f is undefined at the vertex %s: %w", rational.Format(v), err)
		}
	}
	det := simplex.Det()
	c.secant = closed.Sum(values...).Scale(rational.Quo(integer.Ratio(det.Num, det.Den), rational.Factorial(j.dim+2)))
	j.notePosition(vertices)
	origin := rational.Zeros(j.dim)
	if atOrigin, err := convex.At(ctx, j.f, j.names, origin); err != nil {
		j.note("f(0) is undefined, so there is no naive relaxation: it needs f(0) = 0")
	} else if c.hasNaive = atOrigin.IsZero(); !c.hasNaive {
		j.note("f(0) is %.40s, so there is no naive relaxation: it needs f(0) = 0", atOrigin)
	}
	if c.hasNaive && convex.Prove(ctx, j.f, j.names, append(vertices, origin)) {
		return c, nil
	}
	onSimplex := convex.Prove(ctx, j.f, j.names, vertices)
	if !onSimplex {
		if w, err := convex.Refute(ctx, j.f, j.names, vertices, false); err != nil {
			return c, err
		} else if w != nil {
			return c, &NotConvexError{w.A, w.B, w.String()}
		}
	}
	if c.hasNaive {
		w, err := convex.Refute(ctx, j.f, j.names, vertices, true)
		if err != nil {
			return c, err
		}
		if c.hasNaive = w == nil; w != nil {
			j.note("f is not convex between the simplex and the origin, so there is no naive relaxation: %s", w)
		}
	}
	*proved = *proved && onSimplex && !c.hasNaive
	return c, nil
}

// notePosition says where a simplex is not as the paper has it. The formulas hold all the same.
func (j *job) notePosition(vertices rational.Matrix) {
	for _, v := range vertices {
		if slices.ContainsFunc(v, func(x *big.Rat) bool { return x.Sign() < 0 }) {
			j.note("the simplex leaves the nonnegative orthant, where the paper assumes it lies; the formulas still hold")
		}
		if !slices.ContainsFunc(v, func(x *big.Rat) bool { return x.Sign() != 0 }) {
			j.note("the simplex touches the origin, which the paper excludes; the formulas still hold")
		}
	}
}

// cone returns the simplex with vertices 0 and (v, 1), over which the integral of f
// is ∫ z^d ∫_J f(z·x) dx dz. Its determinant is that of J.
func (j *job) cone(ctx context.Context, simplex *geometry.Polytope) (region, error) {
	vertices := simplex.Vertices()
	for i, v := range vertices {
		vertices[i] = append(v, rational.Int(1))
	}
	solid, err := geometry.Hull(ctx, j.dim+1, slices.Insert(vertices, 1, rational.Zeros(j.dim+1)))
	return region{solid: solid, coordinates: simplex.Coordinates(), scale: closed.Int(1), isCone: true}, err
}

func plainRegion(p *geometry.Polytope) region {
	return region{solid: p, coordinates: p.Coordinates(), scale: closed.Int(1)}
}

// relaxCells returns the four values of the whole and, if there are several, of each cell.
func (j *job) relaxCells(ctx context.Context, cells []cell) ([]*Value, error) {
	var sums []*integral
	// If f is homogeneous of degree q, the cone's integral is the simplex's over q+d+1. Where that
	// spares a numerical integral it is used; for q = 1 it also makes the cut-off exactly 0.
	degree, byHomogeneity := convex.Homogeneity(ctx, j.f, j.names), make([]bool, len(cells))
	for i, c := range cells {
		base, cone := &integral{}, &integral{}
		err := j.add(ctx, base, plainRegion(c.simplex), j.f)
		if byHomogeneity[i] = degree != nil && degree.Sign() > 0 && len(base.parts) > 0; err == nil && c.hasNaive && !byHomogeneity[i] {
			var r region
			if r, err = j.cone(ctx, c.simplex); err == nil {
				err = j.add(ctx, cone, r, j.f)
			}
		}
		if sums = append(sums, base, cone); err != nil {
			return nil, err
		}
	}
	extendedNaive, err := j.extendedNaive(ctx, cells)
	if err != nil {
		return nil, err
	}
	return j.settle(ctx, sums, func(ctx context.Context, integrals []Value) ([]*Value, error) {
		var all, perspectives []*Value
		for i, c := range cells {
			pyramid, cone := integrals[2*i].scale(big.NewRat(1, int64(j.dim+2))), integrals[2*i+1]
			values := []*Value{new(Exactly(c.secant).sub(pyramid)), nil, nil, nil}
			cutoff := pyramid.sub(cone)
			if byHomogeneity[i] {
				share := new(big.Rat).Inv(rational.Add(degree, rational.Int(j.dim+1)))
				cone, cutoff = integrals[2*i].scale(share), integrals[2*i].scale(rational.Sub(big.NewRat(1, int64(j.dim+2)), share))
			}
			if c.hasNaive {
				if values, err = j.compared(ctx, *values[0], Exactly(c.secant).sub(cone), cutoff); err != nil {
					return nil, err
				}
			}
			all, perspectives = append(all, values...), append(perspectives, values[0])
		}
		if len(cells) == 1 {
			return all, nil
		}
		whole, err := j.extended(ctx, perspectives, extendedNaive)
		return append(whole, all...), err
	})
}

// compared returns both volumes, the cut-off and the ratio.
func (j *job) compared(ctx context.Context, perspective, naive, cutoff Value) ([]*Value, error) {
	if cutoff.number.IsZero() && !cutoff.numerical && naive.numerical {
		return []*Value{&perspective, &naive, &cutoff, &cutoff}, nil
	}
	if naive.number.IsZero() && !naive.numerical {
		return []*Value{&perspective, &naive, &cutoff, nil}, nil
	}
	ratio, err := cutoff.combine(ctx, naive, j.Digits, func(a, b closed.Value) (closed.Value, error) { return a.Quo(ctx, b) }, ball.Prec.Quo)
	return []*Value{&perspective, &naive, &cutoff, &ratio}, err
}

// ratioBound returns the paper's bound if f is a positive multiple of (c·x)^q.
func (j *job) ratioBound(ctx context.Context, simplex *geometry.Polytope) *Value {
	terms, err := expr.Terms(ctx, j.f, j.scope(plainRegion(simplex)))
	if err != nil || len(terms) != 1 || !terms[0].Rate.IsZero() || terms[0].Weight.Outer.Len() != 1 {
		return nil
	}
	factors := terms[0].Factors
	for _, power := range terms[0].Weight.Outer.Terms()[0].Monomial {
		factors = append(factors, expr.Factor{Form: terms[0].Weight.Forms[power.Var], Power: rational.Int(power.Exp)})
	}
	if len(factors) != 1 || factors[0].Logs > 0 {
		return nil
	}
	if offset, _ := factors[0].Form.Constant(); offset.Sign() != 0 {
		return nil
	}
	// f is convex and not affine, so its sign is that of a positive multiple.
	var bound *big.Rat
	if low, high := simplex.Range(factors[0].Form); low.Sign()*high.Sign() >= 0 {
		bound, err = paper.RatioBound(ctx, j.dim, factors[0].Power)
	} else {
		bound, err = paper.EvenRatioBound(ctx, j.dim, int(factors[0].Power.Num().Int64()))
	}
	if err != nil {
		return nil
	}
	return new(Exactly(closed.Rat(bound)))
}
