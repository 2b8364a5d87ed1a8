package exactvol

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/exactvol/exactvol/expr"
	"github.com/exactvol/exactvol/internal/convex"
	"github.com/exactvol/exactvol/internal/geometry"
	"github.com/exactvol/exactvol/internal/symbolic"
	"github.com/exactvol/exactvol/poly"
	"github.com/exactvol/exactvol/rational"
)

func (j *job) ring(ctx context.Context) (*symbolic.Ring, error) {
	var assumptions []expr.Comparison
	if j.Assume != "" {
		var err error
		if assumptions, err = expr.ParseComparisons(ctx, j.Assume); err != nil {
			return nil, inPart("the assumptions", err)
		}
	}
	for i, c := range assumptions {
		assumptions[i].Left, assumptions[i].Right = c.Left.Substitute(j.parameters), c.Right.Substitute(j.parameters)
	}
	ring, err := symbolic.NewRing(ctx, j.Symbols, assumptions, j.dim, j.names)
	return ring, inPart("the assumptions", err)
}

// symbolicVertices returns the domain as simplices with formulas for coordinates.
func (j *job) symbolicVertices(ctx context.Context) ([][][]*expr.Node, error) {
	if j.pieces[0].polytope == nil {
		return [][][]*expr.Node{j.pieces[0].symbolic}, nil
	}
	if j.measuredDim() < j.dim {
		return nil, errors.New("with symbols the domain must be full-dimensional")
	}
	simplices, err := j.triangulated(ctx)
	all := make([][][]*expr.Node, len(simplices))
	for k, simplex := range simplices {
		for _, v := range simplex.Vertices() {
			point := make([]*expr.Node, len(v))
			for i, x := range v {
				point[i] = expr.Const(x)
			}
			all[k] = append(all[k], point)
		}
	}
	return all, err
}

func (j *job) symbolicSimplices(ctx context.Context) (ring *symbolic.Ring, simplices []symbolic.Simplex, vertices [][][]*expr.Node, err error) {
	j.used(Barycentric)
	if ring, err = j.ring(ctx); err == nil {
		vertices, err = j.symbolicVertices(ctx)
	}
	if err != nil {
		return nil, nil, nil, err
	}
	for _, points := range vertices {
		s, err := ring.Simplex(ctx, points)
		if err != nil {
			return nil, nil, nil, inPart("the vertices", err)
		}
		if simplices = append(simplices, s); s.Det.IsZero() {
			j.note("the simplex is flat whatever the symbols are, so it counts for 0")
		}
	}
	return ring, simplices, vertices, nil
}

// symbolicValue returns e as a Value, which is a number if no symbol is left in it.
func (j *job) symbolicValue(ctx context.Context, ring *symbolic.Ring, e symbolic.Expr) (*Value, error) {
	text, conditions, err := ring.Format(ctx, e)
	if err != nil {
		return nil, err
	}
	n, err := expr.Parse(ctx, text)
	if err != nil || j.mentionsSymbol(n) {
		return &Value{formula: text, conditions: conditions}, err
	}
	number, err := expr.Value(ctx, n, nil)
	return &Value{number: number}, err
}

func (j *job) integrateSymbols(ctx context.Context, integrands []*expr.Node) ([]*Value, error) {
	ring, simplices, _, err := j.symbolicSimplices(ctx)
	if err != nil {
		return nil, err
	}
	values := make([]*Value, len(integrands))
	for i, n := range integrands {
		f, err := ring.Evaluate(ctx, n)
		parts := make([]symbolic.Expr, len(simplices))
		for k := 0; k < len(simplices) && err == nil; k++ {
			parts[k], err = ring.Integrate(ctx, f, simplices[k])
		}
		if err == nil {
			f, err = symbolic.Sum(ctx, parts...)
		}
		if err == nil {
			values[i], err = j.symbolicValue(ctx, ring, f)
		}
		if err != nil {
			return nil, err
		}
	}
	return values, nil
}

func (j *job) relaxSymbols(ctx context.Context) (*Relaxation, error) {
	ring, simplices, vertices, err := j.symbolicSimplices(ctx)
	if err != nil {
		return nil, err
	}
	if len(simplices) != 1 || j.CrossCheck {
		return nil, errors.New("with symbols, relax takes one simplex and no cross-check")
	}
	f, err := ring.Evaluate(ctx, j.f)
	if err != nil {
		return nil, err
	}
	volumes, err := j.symbolicVolumes(ctx, ring, f, simplices[0])
	if err != nil {
		return nil, err
	}
	result, values := &Relaxation{}, make([]*Value, 4)
	if result.ConvexityProved, err = j.symbolicConvexity(ctx, ring, vertices[0], simplices[0]); err != nil {
		return nil, err
	}
	j.noteConvexity(result.ConvexityProved)
	for i, e := range volumes {
		if values[i], err = j.symbolicValue(ctx, ring, e); err != nil {
			return nil, err
		}
	}
	result.Volumes, result.Report = volumesOf(values), j.report(nil)
	return result, nil
}

// symbolicVolumes returns the perspective volume and, as far as they exist, the other three.
func (j *job) symbolicVolumes(ctx context.Context, ring *symbolic.Ring, f symbolic.Expr, s symbolic.Simplex) (_ []symbolic.Expr, err error) {
	// keep lets the formulas below read as they do in the paper; the first error wins.
	keep := func(e symbolic.Expr, failure error) symbolic.Expr {
		if err == nil {
			err = failure
		}
		return e
	}
	var values []symbolic.Expr
	for _, v := range s.Vertices {
		values = append(values, keep(ring.At(ctx, f, v)))
	}
	secant := keep(keep(symbolic.Sum(ctx, values...)).Mul(ctx, s.Det))
	for k := 2; k <= j.dim+2; k++ {
		secant = secant.Scale(1, k)
	}
	pyramid := keep(ring.Integrate(ctx, f, s)).Scale(1, j.dim+2)
	volumes := []symbolic.Expr{keep(symbolic.Sum(ctx, secant, pyramid.Scale(-1, 1)))}
	if !keep(ring.At(ctx, f, make([]poly.Poly, j.dim))).IsZero() {
		j.note("f(0) is not 0, so there is no naive relaxation: it needs f(0) = 0")
		return volumes, err
	}
	cone := keep(ring.Integrate(ctx, f, s.Cone())).Scale(-1, 1)
	volumes = append(volumes, keep(symbolic.Sum(ctx, secant, cone)), keep(symbolic.Sum(ctx, pyramid, cone)))
	if volumes[1].IsZero() {
		j.note("the naive volume is 0, so there is no ratio")
		return volumes, err
	}
	volumes = append(volumes, keep(volumes[2].Quo(ctx, volumes[1])))
	return volumes, err
}

// convexitySamples is how many values of the symbols are searched for a counterexample.
const convexitySamples = 4

// symbolicConvexity proves an f without symbols convex on the whole space, or on the
// orthant if the vertices are proved to lie in it. Failing that it searches at sample
// values, and refuses f only if all of them fail.
func (j *job) symbolicConvexity(ctx context.Context, ring *symbolic.Ring, vertices [][]*expr.Node, s symbolic.Simplex) (proved bool, err error) {
	if !j.mentionsSymbol(j.f) {
		inOrthant := true
		for _, n := range slices.Concat(vertices...) {
			e, _ := ring.Evaluate(ctx, n) // it was evaluated for the simplex
			sign, _, err := ring.Sign(ctx, e)
			inOrthant = inOrthant && err == nil && (sign > 0 || e.IsZero())
		}
		if convex.ProveUnbounded(ctx, j.f, j.names, j.dim, inOrthant) {
			return true, nil
		}
	}
	var failures []error
	for k := 0; k < convexitySamples && !s.Det.IsZero(); k++ {
		sample := ring.Sample(k + 2)
		values := map[string]*expr.Node{}
		for name, x := range sample.Values {
			values[name] = expr.Const(x)
		}
		points, isRational := make(rational.Matrix, len(vertices)), true
		for i, point := range vertices {
			for _, n := range point {
				x, err := expr.Rat(ctx, n.Substitute(values))
				points[i], isRational = append(points[i], x), isRational && err == nil
			}
		}
		if simplex, err := geometry.Hull(ctx, j.dim, points); !isRational || err != nil || simplex.Dim() < j.dim {
			continue
		}
		f := j.f.Substitute(values)
		if convex.Prove(ctx, f, j.names, points) {
			proved = true
		} else if w, _ := convex.Refute(ctx, f, j.names, points, false); w == nil {
			proved = true
		} else {
			failures = append(failures, fmt.Errorf("for %s, %w", sample.Text, &NotConvexError{w.A, w.B, w.String()}))
		}
	}
	if len(failures) > 0 && !proved {
		return false, failures[0]
	}
	if len(failures) > 0 {
		j.note("the formulas are volumes only where f is convex: %v", failures[0])
	}
	return false, ctx.Err()
}
