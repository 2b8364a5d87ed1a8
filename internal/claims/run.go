package claims

import (
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/exactvol/exactvol"
	"github.com/exactvol/exactvol/expr"
	"github.com/exactvol/exactvol/internal/limit"
	"github.com/exactvol/exactvol/internal/parallel"
	"github.com/exactvol/exactvol/polytope"
	"github.com/exactvol/exactvol/rational"
)

// Status is how a claim fared.
type Status string

// The statuses.
const (
	Proved  Status = "proved"  // every case in its ranges, exactly
	Sampled Status = "sampled" // it held, but at random or chosen points, or numerically
	False   Status = "false"   // it says that a statement is false, and that was refuted
	Failed  Status = "FAILED"
)

// Result is the report on one claim.
type Result struct {
	Name     string   `json:"name"`
	Title    string   `json:"title"`
	Status   Status   `json:"status"`
	Scope    string   `json:"scope"`
	Exact    int      `json:"exact_checks"`
	Inexact  int      `json:"inexact_checks"`
	Findings []string `json:"findings,omitempty"`
}

// Check checks the claims, on all cores.
func Check(ctx context.Context, all []Claim) ([]Result, error) {
	stage, inner := parallel.Begin(ctx, "claims", len(all)), parallel.WithMeter(ctx, &parallel.Meter{})
	return parallel.Map(ctx, len(all), func(i int) (Result, error) {
		defer stage.Add(1)
		return all[i].check(inner)
	})
}

// run is the state of one claim's check.
type run struct {
	ctx context.Context
	Claim
	Result
	random *rand.Rand

	options  exactvol.Options
	instance []string // the choices made on the way to the current statement
	results  map[string][]*exactvol.Value
	inexact  map[string]estimate // the numerical values in the current formulas

	nodes, depth, steps int
	drawn, refuted      bool
}

func (c Claim) check(ctx context.Context) (Result, error) {
	r := &run{ctx: ctx, Claim: c, Result: Result{Name: c.name, Title: c.title}, results: map[string][]*exactvol.Value{}}
	r.reseed(0)
	if err := r.carryOut(c.statements, nil); err != nil {
		return Result{}, err
	}
	if r.Exact+r.Inexact == 0 {
		return Result{}, fmt.Errorf("%s: the claim %s checks nothing", c.file, c.name)
	}
	switch {
	case r.Status == Failed:
	case r.refuted:
		r.Status = False
	case r.Inexact > 0 || r.drawn:
		r.Status = Sampled
	default:
		r.Status = Proved
	}
	r.Scope = r.scope()
	return r.Result, nil
}

// reseed makes the draws depend on the claim's name and a seed alone.
func (r *run) reseed(seed int) {
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(r.name)) // a hash takes any bytes
	r.random = rand.New(rand.NewPCG(hash.Sum64(), uint64(seed)))
}

func (r *run) scope() string {
	parts := []string{fmt.Sprintf("%d exact and %d inexact check(s)", r.Exact, r.Inexact)}
	words := map[string]string{"for": "for ", "symbols": "for all ", "assume": "with ", "given": "given ", "samples": "samples: ", "random": "random ", "simplex": "random simplex ", "limit": "along "}
	for _, s := range r.statements {
		if word, ok := words[s.keyword]; ok {
			text, _, _ := strings.Cut(s.text, ":")
			parts = append(parts, word+text)
		}
	}
	return strings.Join(slices.Compact(parts), "; ")
}

// locatedError is an error that has its line already.
type locatedError struct{ error }

func (e locatedError) Unwrap() error { return e.error }

// carryOut does the first statement, which goes on with the rest as often as it says.
func (r *run) carryOut(statements []statement, names *binding) error {
	if len(statements) == 0 || r.Status == Failed {
		return nil
	}
	s, options, instance := &statements[0], r.options, r.instance
	defer func() { r.options, r.instance = options, instance }()
	r.nodes, r.inexact = 0, map[string]estimate{}
	r.steps++
	err := limit.Work(r.ctx, "the claim", float64(r.steps)*1e5, 0)
	if err == nil {
		err = r.step(s, names, func(names *binding, choice string) error {
			if choice != "" {
				r.instance = append(slices.Clip(instance), choice)
			}
			return r.carryOut(statements[1:], names)
		})
	}
	if _, located := errors.AsType[locatedError](err); err == nil || located {
		return err
	}
	if len(instance) > 0 {
		return locatedError{fmt.Errorf("%w (for %s)", s.locate(r.file, err), strings.Join(instance, ", "))}
	}
	return locatedError{s.locate(r.file, err)}
}

func (r *run) step(s *statement, names *binding, next func(*binding, string) error) (err error) {
	choice := ""
	switch s.keyword {
	case "for":
		return r.forEach(s, names, next)
	case "samples", "seed":
		count, err := r.integers([]*expr.Node{s.formula}, names)
		if err == nil && s.keyword == "seed" {
			r.reseed(count[0])
			count[0] = 1
		}
		for k := 0; err == nil && k < count[0]; k++ {
			err = next(names, "")
		}
		return err
	case "let", "points":
		names = &binding{outer: names, name: expr.Key(s.targets[0].name), definition: s}
	case "symbols":
		err = r.eachName(s.targets, names, func(name string, _ []int, _ *binding) error {
			r.options.Symbols = append(slices.Clip(r.options.Symbols), name)
			return nil
		})
	case "assume":
		err = r.assume(s, names)
	case "with":
		err = r.configure(s.parameters)
	case "random", "simplex":
		names, choice, err = r.draw(s, names)
	case "given":
		holds, err := r.holds(s, names)
		if !holds || err != nil {
			return err
		}
	default:
		err = r.judge(s, names)
	}
	if err != nil {
		return err
	}
	return next(names, choice)
}

func (r *run) forEach(s *statement, names *binding, visit func(*binding, string) error) error {
	name := s.targets[0].name
	for _, values := range s.values {
		if values.to == nil {
			value, err := r.expand(values.from, names)
			if err == nil {
				err = visit(names.with(name, value), fmt.Sprintf("%s = %s", name, value))
			}
			if err != nil {
				return err
			}
			continue
		}
		bounds, err := r.integers([]*expr.Node{values.from, values.to}, names)
		if err != nil {
			return err
		}
		for k := bounds[0]; k <= bounds[1] && r.Status != Failed; k++ {
			if err := visit(names.with(name, number(k)), fmt.Sprintf("%s = %d", name, k)); err != nil {
				return err
			}
		}
	}
	return nil
}

// eachName visits every name that the targets stand for, with its indices bound.
func (r *run) eachName(targets []target, names *binding, visit func(name string, indices []int, names *binding) error) error {
	var descend func(t target, indices []int, names *binding) error
	descend = func(t target, indices []int, names *binding) error {
		if len(indices) == len(t.ranges) {
			r.nodes++
			if err := limit.Work(r.ctx, "the names", 0, float64(r.nodes)*1e4); err != nil {
				return err
			}
			return visit(indexed(t.name, indices), indices, names)
		}
		values := t.ranges[len(indices)]
		if values.to == nil {
			values.to = values.from
		}
		bounds, err := r.integers([]*expr.Node{values.from, values.to}, names)
		if err != nil {
			return err
		}
		for k := bounds[0]; k <= bounds[1] && err == nil; k++ {
			err = descend(t, append(slices.Clip(indices), k), names.with(t.indices[len(indices)], number(k)))
		}
		return err
	}
	for _, t := range targets {
		if err := descend(t, nil, names); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) assume(s *statement, names *binding) error {
	for _, c := range s.comparisons {
		sides, err := r.expandAll([]*expr.Node{c.Left, c.Right}, names)
		if err != nil {
			return err
		}
		r.options.Assume = strings.TrimPrefix(fmt.Sprintf("%s, %s %s %s", r.options.Assume, sides[0], c.Relation, sides[1]), ", ")
	}
	return nil
}

func (r *run) configure(settings []string) (err error) {
	for _, setting := range settings {
		key, value, _ := strings.Cut(strings.ReplaceAll(setting, " ", ""), "=")
		switch key {
		case "method":
			r.options.Method, r.options.Degree = exactvol.Method(value), 0
		case "measure":
			r.options.Measure = exactvol.Measure(value)
		case "decompose":
			r.options.Decompose = polytope.Kind(value)
		case "digits":
			r.options.Digits, err = strconv.Atoi(value)
		case "degree":
			r.options.Degree, err = strconv.Atoi(value)
		default:
			err = errors.New("unknown setting")
		}
		if err != nil {
			return fmt.Errorf("%q: with takes method, measure, decompose, digits and degree, each as NAME = VALUE", setting)
		}
	}
	return nil
}

// draw binds random fractions, or a simplex of them, and describes what it drew.
func (r *run) draw(s *statement, names *binding) (bound *binding, drawn string, err error) {
	bounds, err := r.integers([]*expr.Node{s.values[0].from, s.values[0].to}, names)
	if err != nil || bounds[0] >= bounds[1] {
		return nil, "", errors.Join(errors.New("a random number needs a range LOW..HIGH with LOW below HIGH"), err)
	}
	r.drawn, bound = true, names
	next := func(name string) *expr.Node {
		denominator := 1 + r.random.Int64N(7)
		n := expr.Const(big.NewRat(int64(bounds[0])*denominator+r.random.Int64N(int64(bounds[1]-bounds[0])*denominator+1), denominator))
		bound = bound.with(name, n)
		return n
	}
	if s.keyword == "random" {
		var texts []string
		err := r.eachName(s.targets, names, func(name string, _ []int, _ *binding) error {
			texts = append(texts, fmt.Sprintf("%s = %s", name, next(name)))
			return nil
		})
		return bound, strings.Join(texts, ", "), err
	}
	name, d := s.targets[0].name, s.targets[0].ranges[0].from
	for {
		points, err := r.tabulate(target{name, []string{"", ""}, []span{{number(0), d}, {number(1), d}}}, names,
			func(name string, _ *binding) (*expr.Node, error) { return next(name), nil })
		if err != nil || !r.isFlat(points) {
			return &binding{outer: bound, name: expr.Key(name), drawn: points}, fmt.Sprintf("%s = %q", name, pointsText(points)), err
		}
	}
}

func (r *run) isFlat(points [][]*expr.Node) bool {
	vertices := make(rational.Matrix, len(points))
	for j, point := range points {
		for _, n := range point {
			vertices[j] = append(vertices[j], n.Value)
		}
	}
	s, err := polytope.NewSimplex(r.ctx, vertices)
	return err == nil && s.Det().Sign() == 0
}

func pointsText(points [][]*expr.Node) string {
	rows := make([]string, len(points))
	for j, point := range points {
		texts := make([]string, len(point))
		for i, n := range point {
			texts[i] = strings.ReplaceAll(n.String(), " ", "")
		}
		rows[j] = strings.Join(texts, ",")
	}
	return strings.Join(rows, "; ")
}
