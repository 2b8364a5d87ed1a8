package exactvol

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/exactvol/exactvol/closed"
	"github.com/exactvol/exactvol/cubature"
	"github.com/exactvol/exactvol/expr"
	"github.com/exactvol/exactvol/internal/limit"
	"github.com/exactvol/exactvol/poly"
)

// Result is an integral or a volume.
type Result struct {
	Value
	Report
}

// Integrate returns the integral of the formula f over a domain: exactly where a
// closed form exists, and else numerically.
func Integrate(ctx context.Context, f string, domain Domain, options *Options) (*Result, error) {
	ctx, j, err := newJob(ctx, f, domain, options)
	if err != nil {
		return nil, err
	}
	values, checked, err := j.crossChecked(ctx, (*job).integrate)
	if err != nil {
		return nil, inPart("the integrand", err)
	}
	return &Result{*values[0], j.report(checked)}, nil
}

// Volume returns the volume of a domain.
func Volume(ctx context.Context, domain Domain, options *Options) (*Result, error) {
	return Integrate(ctx, "1", domain, options)
}

// IntegrateFunc returns the integral of a function of the caller's, by the adaptive method.
func IntegrateFunc(ctx context.Context, f *cubature.Function, domain Domain, options *Options) (*Result, error) {
	ctx, j, err := newJob(ctx, "0", domain, options)
	if err != nil {
		return nil, err
	}
	if len(j.Symbols) > 0 || j.Shards > 1 || j.CrossCheck || j.Method != Auto && j.Method != Adaptive {
		return nil, errors.New("a function is integrated by the adaptive method alone, with no symbols, shards or cross-check")
	}
	regions, err := j.regions(ctx)
	var sum integral
	for i := 0; i < len(regions) && err == nil; i++ {
		err = j.addFunction(ctx, &sum, regions[i], f)
	}
	if err != nil {
		return nil, err
	}
	values, err := j.settle(ctx, []*integral{&sum}, asTheyAre)
	if err != nil {
		return nil, err
	}
	return &Result{*values[0], j.report(nil)}, nil
}

func (j *job) integrate(ctx context.Context) ([]*Value, error) {
	if len(j.Symbols) > 0 {
		return j.integrateSymbols(ctx, []*expr.Node{j.f})
	}
	regions, err := j.regions(ctx)
	if err == nil && len(regions) == 0 {
		err = j.checkNames(ctx)
	}
	var sum integral
	for i := 0; i < len(regions) && err == nil; i++ {
		err = j.add(ctx, &sum, regions[i], j.f)
	}
	if err != nil {
		return nil, err
	}
	return j.settle(ctx, []*integral{&sum}, asTheyAre)
}

// integral gathers the parts of one integral.
type integral struct {
	exact []closed.Value
	fixed Value // from fixed rules
	parts []cubature.Part
}

// add adds the integral of f over a region: exactly as far as it goes, cutting the
// region where f has a kink.
func (j *job) add(ctx context.Context, sum *integral, r region, f *expr.Node) error {
	if j.Method.isFixedRule() && r.solid.Dim() > 0 {
		return j.addByRule(ctx, sum, r, f)
	}
	scope := j.scope(r)
	terms, err := expr.Terms(ctx, f, scope)
	if kink, ok := errors.AsType[*expr.Kink](err); ok {
		return j.addCut(ctx, sum, r, f, kink.Forms)
	}
	if _, tooLarge := errors.AsType[*limit.Error](err); err != nil && !errors.Is(err, expr.ErrUnstructured) && (!tooLarge || j.Method != Adaptive) {
		return err
	}
	isClosed := err == nil && j.haveClosedForms(ctx, r, terms)
	if j.Method == Adaptive && r.solid.Dim() > 0 {
		for i := 0; isClosed && i < len(terms); i++ {
			if err := checkConvergence(ctx, r, terms[i]); err != nil {
				return err
			}
		}
		return j.addNumerical(ctx, sum, r, f)
	}
	if isClosed {
		return j.addTerms(ctx, sum, r, terms)
	}
	if j.Method != Auto || j.Shards > 1 {
		return fmt.Errorf("the integrand has no closed form on this domain, so it needs the method auto or adaptive, and cannot be sharded (the method is %s)", j.Method)
	}
	return j.addMixed(ctx, sum, r, f, scope)
}

// addMixed does the summands with a closed form exactly, and the others numerically.
func (j *job) addMixed(ctx context.Context, sum *integral, r region, f *expr.Node, scope expr.Scope) error {
	var exact, rest []*expr.Node
	for _, summand := range summands(f) {
		if terms, err := expr.Terms(ctx, summand, scope); err == nil && j.haveClosedForms(ctx, r, terms) {
			exact = append(exact, summand)
		} else {
			rest = append(rest, summand)
		}
	}
	var own integral
	terms, err := expr.Terms(ctx, expr.New(expr.Sum, exact...), scope)
	if err == nil {
		err = j.addTerms(ctx, &own, r, terms)
	}
	// In exp(x)/x - 1/x the divergence of the second summand is that of the first.
	if errors.Is(err, closed.ErrDiverges) {
		return j.addNumerical(ctx, sum, r, f)
	}
	if sum.exact = append(sum.exact, own.exact...); err != nil {
		return err
	}
	return j.addNumerical(ctx, sum, r, expr.New(expr.Sum, rest...))
}

func summands(f *expr.Node) []*expr.Node {
	var all []*expr.Node
	switch f.Op {
	case expr.Sum:
		for _, arg := range f.Args {
			all = append(all, summands(arg)...)
		}
	case expr.Negation:
		for _, summand := range summands(f.Args[0]) {
			all = append(all, expr.New(expr.Negation, summand))
		}
	default:
		all = append(all, f)
	}
	return all
}

// addCut adds the integrals over the parts of a region where each form is the greatest.
func (j *job) addCut(ctx context.Context, sum *integral, r region, f *expr.Node, forms []poly.Poly) error {
	for i, form := range forms {
		j.cuts++
		if err := limit.Work(ctx, "cutting the domain at kinks", float64(j.cuts)*1e6, 0); err != nil {
			return err
		}
		var leads []poly.Poly
		for _, other := range slices.Concat(forms[:i], forms[i+1:]) {
			leads = append(leads, form.Sub(other))
		}
		solid, err := r.solid.Cut(ctx, leads)
		if err == nil && solid.Dim() == r.solid.Dim() {
			err = j.add(ctx, sum, region{solid: solid, coordinates: r.coordinates, scale: r.scale}, f)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
