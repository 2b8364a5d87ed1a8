package exactvol

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/exactvol/exactvol/expr"
	"github.com/exactvol/exactvol/internal/geometry"
	"github.com/exactvol/exactvol/internal/limit"
	"github.com/exactvol/exactvol/poly"
	"github.com/exactvol/exactvol/polytope"
	"github.com/exactvol/exactvol/rational"
)

// Domain describes a polytope, or a union of polytopes that do not overlap. It is
// read when it is used, so its text may hold parameters and symbols.
type Domain struct {
	pieces []func(context.Context, *job) (piece, error)
	labels []string
}

// piece is a polytope, or the vertices of a simplex if they hold symbols.
type piece struct {
	polytope *geometry.Polytope
	symbolic [][]*expr.Node
	names    []string // of the coordinates, if the description gives them
}

func (p piece) ambient() int {
	if p.polytope == nil {
		return len(p.symbolic[0])
	}
	return p.polytope.Ambient()
}

func single(build func(context.Context, *job) (piece, error)) Domain {
	return Domain{pieces: []func(context.Context, *job) (piece, error){build}}
}

func built(p *geometry.Polytope, err error) (piece, error) { return piece{polytope: p}, err }

// Standard is the simplex of the origin and the d unit vectors.
func Standard(d int) Domain {
	return single(func(ctx context.Context, _ *job) (piece, error) {
		if d < 1 {
			return piece{}, fmt.Errorf("the standard simplex needs a dimension of at least 1, not %d", d)
		}
		if err := limit.Dimension(ctx, float64(d)); err != nil {
			return piece{}, err
		}
		return built(geometry.Standard(d), nil)
	})
}

// Points is the convex hull of the points.
func Points(points rational.Matrix) Domain {
	return single(func(ctx context.Context, _ *job) (piece, error) {
		p, err := polytope.Hull(ctx, points)
		return built((*geometry.Polytope)(p), err)
	})
}

// Halfspaces is the set with b + a·x >= 0 for each row (b, a) of inequalities, and
// b + a·x = 0 for each of equations, in that many dimensions.
func Halfspaces(dim int, inequalities, equations rational.Matrix) Domain {
	return single(func(ctx context.Context, _ *job) (piece, error) {
		return built(geometry.Intersection(ctx, dim, inequalities, equations))
	})
}

// Polytope is p, whose conversion is then not repeated for each integral.
func Polytope(p *polytope.Polytope) Domain {
	if p == nil {
		return Domain{}
	}
	return single(func(context.Context, *job) (piece, error) { return built((*geometry.Polytope)(p), nil) })
}

// Union is the union of domains, which may share boundaries but no more.
func Union(domains ...Domain) Domain {
	var union Domain
	for _, d := range domains {
		union.pieces = append(union.pieces, d.pieces...)
	}
	return union
}

// Labelled returns d with further names for its coordinates, such as a table's
// header gives. They take precedence over x, y, z and x1, x2, ..., but not over Vars.
func (d Domain) Labelled(names []string) Domain { return Domain{d.pieces, slices.Clone(names)} }

// Vertices is the convex hull of points written as "1,1; 3,1; 1,2", or as a list in
// Python, JSON, Mathematica or MATLAB.
func Vertices(text string) Domain {
	return single(func(ctx context.Context, j *job) (p piece, err error) {
		defer func() { err = inPart("the vertices", err) }()
		nodes, err := expr.ParsePoints(ctx, text)
		if err != nil {
			return p, err
		}
		if err := limit.Dimension(ctx, float64(len(nodes[0]))); err != nil {
			return p, err
		}
		hasSymbols := false
		for _, point := range nodes {
			for i, n := range point {
				point[i] = n.Substitute(j.parameters)
				hasSymbols = hasSymbols || j.mentionsSymbol(point[i])
			}
		}
		if hasSymbols {
			return piece{symbolic: nodes}, nil
		}
		points := make(rational.Matrix, len(nodes))
		for k, point := range nodes {
			points[k] = make(rational.Vector, len(point))
			for i, n := range point {
				if points[k][i], err = expr.Rat(ctx, n); err != nil {
					return p, err
				}
			}
		}
		return built(geometry.Hull(ctx, len(points[0]), points))
	})
}

// Where is the set given by linear inequalities and equations, such as
// "0 <= x <= y <= 1". Its names are the coordinates, in natural order.
func Where(text string) Domain {
	return single(func(ctx context.Context, j *job) (p piece, err error) {
		comparisons, err := expr.ParseComparisons(ctx, text)
		if err != nil {
			return p, inPart("the inequalities", err)
		}
		excesses := make([]*expr.Node, len(comparisons))
		for i, c := range comparisons {
			if excesses[i] = c.Excess().Substitute(j.parameters); j.mentionsSymbol(excesses[i]) {
				return p, errors.New("symbols may stand in the vertices of a simplex, but not in inequalities")
			}
		}
		if p.names = j.Vars; len(p.names) == 0 {
			p.names = namesIn(excesses)
		}
		if len(p.names) == 0 {
			return p, errors.New("the inequalities have no variable")
		}
		if err := limit.Dimension(ctx, float64(len(p.names))); err != nil {
			return p, err
		}
		scope := expr.Scope{Dim: len(p.names), Names: map[string]poly.Poly{}}
		for i, name := range p.names {
			scope.Names[expr.Key(name)] = poly.Var(i)
		}
		var (
			inequalities, equations rational.Matrix
			strict                  []poly.Poly
		)
		for i, c := range comparisons {
			form, err := expr.Affine(ctx, excesses[i], scope)
			if err != nil {
				return p, inPart("the inequalities", err)
			}
			if c.Relation == "<" || c.Relation == ">" {
				strict = append(strict, form)
			}
			if row, _ := form.Row(scope.Dim); c.Relation == "=" {
				equations = append(equations, row)
			} else {
				inequalities = append(inequalities, row)
			}
		}
		p.polytope, err = geometry.Intersection(ctx, scope.Dim, inequalities, equations)
		if _, ok := errors.AsType[*polytope.UnboundedError](err); ok {
			err = fmt.Errorf("%w of (%s)", err, strings.Join(p.names, ", "))
		}
		// Strictness only takes off boundary, unless a strict inequality is tight everywhere.
		if err == nil && slices.ContainsFunc(strict, p.polytope.Annuls) {
			p.polytope, err = geometry.Hull(ctx, scope.Dim, nil)
		}
		return p, err
	})
}

// namesIn returns the names in natural order: x2 before x10. e is a name only beside d.
func namesIn(nodes []*expr.Node) []string {
	var names []string
	for _, root := range nodes {
		root.Walk(func(n *expr.Node) {
			if n.Op == expr.Name {
				names = append(names, expr.Key(n.Text))
			}
		})
	}
	slices.SortFunc(names, func(a, b string) int {
		stem := func(name string) string { return strings.TrimRight(name, "0123456789") }
		return cmp.Or(cmp.Compare(stem(a), stem(b)), cmp.Compare(len(a), len(b)), cmp.Compare(a, b))
	})
	names = slices.Compact(names)
	lettered := slices.Contains(names, "d") || slices.Contains(names, "D")
	return slices.DeleteFunc(names, func(name string) bool { return expr.IsConstantName(name) && (len(name) > 1 || !lettered) })
}

// inPart says which text an error's line and column refer to.
func inPart(part string, err error) error {
	if _, ok := err.(*expr.Error); ok { //nolint:errorlint // a wrapped one has its part already
		return fmt.Errorf("in %s, %w", part, err)
	}
	return err
}
