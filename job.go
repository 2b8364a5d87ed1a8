package exactvol

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/exactvol/exactvol/closed"
	"github.com/exactvol/exactvol/expr"
	"github.com/exactvol/exactvol/internal/geometry"
	"github.com/exactvol/exactvol/internal/limit"
	"github.com/exactvol/exactvol/poly"
)

// Report says how a result came about.
type Report struct {
	Method  string   // the methods used, joined by "+"
	Checked []string // the methods that a cross-check found to agree
	Notes   []string // what a reader of the result should know
}

// job is one call of the package, with its input read.
type job struct {
	Options
	parameters map[string]*expr.Node
	pieces     []piece
	dim        int
	names      map[string]int // of the coordinates, by Key
	f          *expr.Node

	methods []string
	notes   []string
	cuts    int
}

// newJob reads the options, the formula and the domain, and returns a context under the job's limits.
func newJob(ctx context.Context, f string, domain Domain, options *Options) (context.Context, *job, error) {
	ctx, j, err := readOptions(ctx, options)
	if err != nil {
		return ctx, nil, err
	}
	if j.f, err = j.parse(ctx, "the integrand", f); err != nil {
		return ctx, nil, err
	}
	if len(domain.pieces) == 0 {
		return ctx, nil, errors.New("no domain is given")
	}
	for i, build := range domain.pieces {
		p, err := build(ctx, j)
		if err != nil {
			return ctx, nil, err
		}
		if j.pieces = append(j.pieces, p); p.ambient() != j.pieces[0].ambient() || !slices.Equal(p.names, j.pieces[0].names) {
			return ctx, nil, fmt.Errorf("piece %d does not have the coordinates of the first", i+1)
		}
	}
	j.dim = j.pieces[0].ambient()
	if err := j.nameCoordinates(domain.labels); err != nil {
		return ctx, nil, err
	}
	return ctx, j, j.checkOverlaps(ctx)
}

func readOptions(ctx context.Context, options *Options) (context.Context, *job, error) {
	o, err := options.completed()
	if err != nil {
		return ctx, nil, err
	}
	ctx = limit.With(ctx, o.Limits)
	if err := limit.Digits(ctx, o.Digits); err != nil {
		return ctx, nil, err
	}
	j := &job{Options: o}
	if len(o.Set)+len(o.Symbols)+len(o.Vars) == 0 {
		return ctx, j, nil
	}
	set := slices.Sorted(maps.Keys(o.Set))
	seen := map[string]bool{}
	for _, name := range slices.Concat(o.Vars, o.Symbols, set) {
		if n, err := expr.Parse(ctx, name); err != nil || n.Op != expr.Name || n.Text != name {
			return ctx, nil, fmt.Errorf("%q is not a name", name)
		}
		if seen[expr.Key(name)] {
			return ctx, nil, fmt.Errorf("the name %s is declared twice", name)
		}
		seen[expr.Key(name)] = true
	}
	parameters := map[string]*expr.Node{}
	for _, name := range set {
		n, err := j.parse(ctx, "the value of "+name, o.Set[name])
		if err == nil && !j.mentionsSymbol(n) {
			_, err = expr.Value(ctx, n, nil)
		}
		if err != nil {
			return ctx, nil, inPart("the value of "+name, err)
		}
		parameters[expr.Key(name)] = n
	}
	j.parameters = parameters
	return ctx, j, nil
}

func (j *job) parse(ctx context.Context, part, text string) (*expr.Node, error) {
	n, err := expr.Parse(ctx, text)
	if err != nil {
		return nil, inPart(part, err)
	}
	return n.Substitute(j.parameters), nil
}

func (j *job) isSymbol(name string) bool {
	return slices.ContainsFunc(j.Symbols, func(symbol string) bool { return expr.Key(symbol) == expr.Key(name) })
}

func (j *job) mentionsSymbol(n *expr.Node) bool {
	return len(j.Symbols) > 0 && (n.Op == expr.Name && j.isSymbol(n.Text) || slices.ContainsFunc(n.Args, j.mentionsSymbol))
}

// nameCoordinates numbers the names that the formula may use for the coordinates.
func (j *job) nameCoordinates(labels []string) error {
	j.names = map[string]int{}
	given := j.Vars
	if len(given) == 0 {
		given = j.pieces[0].names
	}
	if len(given) > 0 && len(given) != j.dim {
		return fmt.Errorf("%d variable(s) are named, but the domain has %d coordinate(s)", len(given), j.dim)
	}
	usual := len(j.Vars) == 0
	for i, name := range given {
		j.names[expr.Key(name)] = i
		usual = usual && slices.Contains(usualNames(i), name)
	}
	if !usual {
		return nil
	}
	isTaken := func(name string) bool { return j.parameters[name] != nil || j.isSymbol(name) }
	for i := range j.dim {
		for _, name := range usualNames(i) {
			if isTaken(name) && len(given) == 0 {
				return fmt.Errorf("%s names a coordinate, so it cannot be a parameter too; rename it, or name the coordinates", name)
			}
			if !isTaken(name) {
				j.names[name] = i
			}
		}
	}
	for i, label := range labels[:min(len(labels), j.dim)] {
		for _, name := range []string{expr.Key(strings.ToLower(label)), expr.Key(label)} {
			if name != "" && !isTaken(name) && !expr.IsConstantName(name) {
				j.names[name] = i
			}
		}
	}
	return nil
}

func usualNames(i int) []string {
	if i < 3 {
		return []string{"x" + strconv.Itoa(i+1), "xyz"[i : i+1]}
	}
	return []string{"x" + strconv.Itoa(i+1)}
}

// measuredDim returns the dimension of the pieces that count under the measure.
func (j *job) measuredDim() int {
	if j.Measure == Ambient {
		return j.dim
	}
	dim := 0
	for _, p := range j.pieces {
		if p.polytope == nil {
			return j.dim
		}
		dim = max(dim, p.polytope.Dim())
	}
	return dim
}

func (j *job) checkOverlaps(ctx context.Context) error {
	dim := j.measuredDim()
	for i, p := range j.pieces {
		if p.polytope == nil && len(j.pieces) > 1 {
			return errors.New("vertices with symbols must be the only piece, as an overlap could not be ruled out")
		}
		for k, q := range j.pieces[:i] {
			if p.polytope.Dim() != dim || q.polytope.Dim() != dim {
				continue
			}
			if overlap, err := p.polytope.Overlaps(ctx, q.polytope); err != nil {
				return err
			} else if overlap {
				return fmt.Errorf("pieces %d and %d overlap; they may share only boundary", k+1, i+1)
			}
		}
	}
	return nil
}

// region is a full-dimensional polytope on which the coordinates are affine forms.
type region struct {
	solid       *geometry.Polytope
	coordinates []poly.Poly
	scale       closed.Value // of the measure
	isCone      bool         // the simplex of the naive relaxation, with its apex second
}

// regions returns the pieces that have measure, with a note for each that has none.
func (j *job) regions(ctx context.Context) ([]region, error) {
	var regions []region
	dim := j.measuredDim()
	for i, p := range j.pieces {
		subject := "the domain"
		if len(j.pieces) > 1 {
			subject = "piece " + strconv.Itoa(i+1)
		}
		switch own := p.polytope.Dim(); {
		case own < 0:
			j.note("%s is empty, so it counts for 0", subject)
		case own < dim && j.Measure == Ambient:
			j.note("%s is flat, of dimension %d in %d, so it counts for 0; --measure induced or lattice measures it within its own dimension", subject, own, dim)
		case own < dim:
			j.note("%s has dimension %d, where another has %d, so it counts for 0", subject, own, dim)
		default:
			scale, err := j.scale(ctx, p.polytope)
			if err != nil {
				return nil, err
			}
			regions = append(regions, region{solid: p.polytope.Solid(), coordinates: p.polytope.Coordinates(), scale: scale})
		}
	}
	return regions, nil
}

func (j *job) scale(ctx context.Context, p *geometry.Polytope) (closed.Value, error) {
	switch {
	case p.Dim() == j.dim:
		return closed.Int(1), nil
	case j.Measure == Lattice:
		return closed.Int(1).Quo(ctx, closed.Rat(p.LatticeIndex()))
	}
	gram, err := p.Gram(ctx)
	if err != nil {
		return closed.Value{}, err
	}
	return closed.Rat(gram).Pow(ctx, half)
}

func (j *job) scope(r region) expr.Scope {
	scope := expr.Scope{Dim: r.solid.Dim(), Names: make(map[string]poly.Poly, len(j.names)), Range: r.solid.Range}
	for name, i := range j.names {
		scope.Names[name] = r.coordinates[i]
	}
	return scope
}

// checkNames reports a fault in the formula where no region will.
func (j *job) checkNames(ctx context.Context) error {
	_, _, err := expr.Polynomial(ctx, j.f, j.scope(plainRegion(geometry.Standard(j.dim))))
	return inPart("the integrand", err)
}

func (j *job) note(format string, args ...any) {
	j.notes = appendNew(j.notes, fmt.Sprintf(format, args...))
}

func (j *job) used(m Method) { j.methods = appendNew(j.methods, string(m)) }

func appendNew[T comparable](list []T, item T) []T {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}

func (j *job) report(checked []string) Report {
	if len(j.methods) == 0 {
		j.used(j.Method)
	}
	return Report{Method: strings.Join(slices.Sorted(slices.Values(j.methods)), "+"), Checked: checked, Notes: j.notes}
}
