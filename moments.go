package exactvol

import (
	"context"
	"errors"
	"fmt"
	"math/big"

	"github.com/exactvol/exactvol/closed"
	"github.com/exactvol/exactvol/expr"
	"github.com/exactvol/exactvol/internal/limit"
	"github.com/exactvol/exactvol/poly"
	"github.com/exactvol/exactvol/rational"
	"github.com/exactvol/exactvol/taylor"
)

// Moment is the integral of the monomial with the given exponents.
type Moment struct {
	Exponents []int
	Value
}

// MomentTable lists moments by degree.
type MomentTable struct {
	Moments []Moment
	Report
}

// Moments returns the integrals of all monomials up to a degree.
func Moments(ctx context.Context, domain Domain, degree int, options *Options) (*MomentTable, error) {
	return WeightedMoments(ctx, "1", domain, degree, options)
}

// WeightedMoments returns the integrals of the formula f times each monomial up to a degree.
func WeightedMoments(ctx context.Context, f string, domain Domain, degree int, options *Options) (*MomentTable, error) {
	ctx, j, err := newJob(ctx, f, domain, options)
	if err != nil {
		return nil, err
	}
	if degree < 0 {
		return nil, fmt.Errorf("the degree %d is negative", degree)
	}
	if err := limit.Degree(ctx, float64(degree)); err != nil {
		return nil, err
	}
	if j.Shards > 1 {
		return nil, errors.New("only an integral or a volume can be sharded")
	}
	count := limit.Choose(degree+j.dim, degree)
	if err := limit.Work(ctx, "the moments", count*1e4, count*float64(1000+8*j.dim+4*degree)); err != nil {
		return nil, err
	}
	monomials := poly.Monomials(j.dim, degree)
	values, checked, err := j.crossChecked(ctx, func(j *job, ctx context.Context) ([]*Value, error) { return j.moments(ctx, monomials) })
	if err != nil {
		return nil, inPart("the integrand", err)
	}
	table := &MomentTable{make([]Moment, len(monomials)), j.report(checked)}
	for i, m := range monomials {
		table.Moments[i] = Moment{make([]int, j.dim), *values[i]}
		for _, power := range m {
			table.Moments[i].Exponents[power.Var] = power.Exp
		}
	}
	return table, nil
}

func (j *job) moments(ctx context.Context, monomials []poly.Monomial) ([]*Value, error) {
	if len(j.Symbols) > 0 {
		return j.integrateSymbols(ctx, j.weighted(monomials))
	}
	regions, err := j.regions(ctx)
	if err == nil && len(regions) == 0 {
		err = j.checkNames(ctx)
	}
	if err != nil {
		return nil, err
	}
	sums := make([]*integral, len(monomials))
	for i := range sums {
		sums[i] = &integral{}
	}
	for _, r := range regions {
		if j.f.Op == expr.Number && (j.Method == Auto || j.Method == Taylor) {
			err = j.addMoments(ctx, sums, r, monomials, j.f.Value)
		} else {
			for i, f := range j.weighted(monomials) {
				if err = j.add(ctx, sums[i], r, f); err != nil {
					break
				}
			}
		}
		if err != nil {
			return nil, err
		}
	}
	return j.settle(ctx, sums, asTheyAre)
}

// addMoments takes all moments from one sweep.
func (j *job) addMoments(ctx context.Context, sums []*integral, r region, monomials []poly.Monomial, weight *big.Rat) error {
	j.used(Taylor)
	on, err := j.target(r)
	if err != nil {
		return err
	}
	values, err := taylor.Moments(ctx, on.whole, r.coordinates, monomials)
	scale := r.scale.Mul(closed.Rat(weight))
	for i, value := range values {
		sums[i].exact = append(sums[i].exact, scale.Scale(value))
	}
	return err
}

// weighted returns the integrand times each monomial.
func (j *job) weighted(monomials []poly.Monomial) []*expr.Node {
	coordinates := make([]*expr.Node, j.dim)
	for i := range coordinates {
		// No formula can spell this name, so it clashes with none.
		coordinates[i] = &expr.Node{Op: expr.Name, Text: fmt.Sprintf("coordinate %d", i+1)}
		j.names[coordinates[i].Text] = i
	}
	products := make([]*expr.Node, len(monomials))
	for k, m := range monomials {
		products[k] = expr.New(expr.Product, j.f)
		for _, power := range m {
			products[k].Args = append(products[k].Args, expr.New(expr.Power, coordinates[power.Var], expr.Const(rational.Int(power.Exp))))
		}
	}
	return products
}
