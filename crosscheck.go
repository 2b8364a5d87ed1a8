package exactvol

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/exactvol/exactvol/internal/limit"
	"github.com/exactvol/exactvol/polytope"
)

// MismatchError reports two methods that gave different values. It is a fault of this package.
type MismatchError struct{ First, Second, Difference string }

func (e *MismatchError) Error() string {
	return fmt.Sprintf("CROSS-CHECK FAILED: %s and %s differ by %s; trust neither result, and please report this input", e.First, e.Second, e.Difference)
}

// checkWork is the estimate up to which a further method is worth running.
const checkWork = 2e9

// crossChecked runs a job and, if asked to, again by every other method that applies
// and is affordable. If none is, it runs the first that applies at any cost.
func (j *job) crossChecked(ctx context.Context, run func(*job, context.Context) ([]*Value, error)) (values []*Value, agreeing []string, err error) {
	if j.CrossCheck && len(j.Symbols) > 0 {
		return nil, nil, errors.New("a cross-check needs numbers, not symbols")
	}
	if values, err = run(j, ctx); err != nil || !j.CrossCheck {
		return values, nil, err
	}
	if len(j.methods) == 0 {
		j.note("nothing had to be integrated, so there is nothing to cross-check")
		return values, nil, nil
	}
	agreeing = []string{j.label()}
	size := 1
	for _, p := range j.pieces {
		size += len(p.polytope.Points()) * max(len(p.polytope.Points())-p.polytope.Dim()-1, 0)
	}
	cheap := limit.With(ctx, Limits{Work: min(limit.Of(ctx).Work, checkWork/float64(size))})
	for pass, budget := range []context.Context{cheap, ctx} {
		for _, other := range j.variants(values) {
			if len(agreeing) > 1 && (pass > 0 || other.Method == Series || other.Method == Adaptive || other.Method == Conical) {
				continue
			}
			others, err := run(other, budget)
			if ctx.Err() != nil {
				return nil, nil, ctx.Err()
			}
			if err != nil || slices.Contains(agreeing, other.label()) {
				continue
			}
			if err := j.sameValues(ctx, other, values, others); err != nil {
				return nil, nil, err
			}
			agreeing = append(agreeing, other.label())
		}
	}
	if len(agreeing) == 1 {
		return nil, nil, errors.New("no second method applies within the limits, so the result cannot be cross-checked")
	}
	return values, agreeing, nil
}

func (j *job) label() string {
	label := strings.Join(slices.Sorted(slices.Values(j.methods)), "+")
	if j.Decompose != polytope.Auto {
		label += " over " + string(j.Decompose)
	}
	return label
}

// variants returns copies of the job with other methods or decompositions, the exact ones first.
func (j *job) variants(values []*Value) []*job {
	var variants []*job
	add := func(method Method, kind polytope.Kind, degree int) {
		other := &job{Options: j.Options, parameters: j.parameters, pieces: j.pieces, dim: j.dim, names: maps.Clone(j.names), f: j.f}
		other.Method, other.Decompose, other.Degree = method, kind, degree
		variants = append(variants, other)
	}
	if slices.ContainsFunc(values, func(v *Value) bool { return v != nil && v.numerical }) {
		add(Auto, polytope.Auto, 0)
		add(Conical, polytope.Auto, 15)
		return variants
	}
	if j.cuts > 0 || slices.ContainsFunc(j.pieces, func(p piece) bool { return !p.polytope.IsSimplex() }) {
		for _, kind := range []polytope.Kind{polytope.Faces, polytope.Cones} {
			add(Auto, kind, 0)
		}
	}
	for _, method := range []Method{Taylor, LinearForms, Laurent, Polar, Barycentric, Brion, Residue, TwoValue, Series, Adaptive} {
		if !slices.Contains(j.methods, string(method)) {
			add(method, polytope.Auto, 0)
		}
	}
	return variants
}

func (j *job) sameValues(ctx context.Context, other *job, values, others []*Value) error {
	for i, v := range values {
		if v == nil || others[i] == nil {
			continue
		}
		verdict, err := compareNumber(ctx, v.sub(*others[i]), *v, "=")
		if err != nil {
			return err
		}
		if verdict.Outcome == Refuted {
			return &MismatchError{j.label(), other.label(), verdict.Difference}
		}
		if verdict.Outcome == Agrees {
			j.note("the cross-check by %s is numerical, not exact", other.label())
		}
	}
	return nil
}
