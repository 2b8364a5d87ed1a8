package exactvol

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/exactvol/exactvol/closed"
	"github.com/exactvol/exactvol/cubature"
	"github.com/exactvol/exactvol/expr"
	"github.com/exactvol/exactvol/internal/ball"
	"github.com/exactvol/exactvol/internal/integer"
	"github.com/exactvol/exactvol/internal/limit"
	"github.com/exactvol/exactvol/internal/numeric"
	"github.com/exactvol/exactvol/internal/parallel"
	"github.com/exactvol/exactvol/poly"
	"github.com/exactvol/exactvol/polytope"
	"github.com/exactvol/exactvol/rational"
)

// addByRule applies a fixed rule to each simplex of a region. The result counts as
// exact only for a polynomial within the rule's degree.
func (j *job) addByRule(ctx context.Context, sum *integral, r region, f *expr.Node) error {
	j.used(j.Method)
	scope := j.scope(r)
	scope.Range = nil
	terms, err := expr.Terms(ctx, f, scope)
	if err != nil && !errors.Is(err, expr.ErrUnstructured) {
		return err
	}
	degree, isPolynomial := 0, err == nil
	for _, t := range terms {
		degree, isPolynomial = max(degree, t.Weight.Outer.Degree()), isPolynomial && t.IsPolynomial()
	}
	switch {
	case !isPolynomial && j.Degree == 0:
		return fmt.Errorf("the integrand is no polynomial, so the method %s needs --degree", j.Method)
	case !isPolynomial || j.Degree > 0 && j.Degree|1 < degree:
		return j.addRuleSum(ctx, sum, r, f)
	}
	rules := exactRule{job: j, dim: r.solid.Dim(), degree: max(degree, j.Degree), byPrec: map[uint]cubature.Rule{}}
	return (*polytope.Polytope)(r.solid).Triangulate(ctx, func(s polytope.Simplex) error {
		for _, t := range terms {
			value, err := rules.integrate(ctx, s, t.Weight.Compact())
			if err != nil {
				return err
			}
			sum.exact = []closed.Value{closed.Sum(append(sum.exact, t.Constant.Mul(r.scale).Scale(value))...)}
		}
		return nil
	})
}

func (j *job) rule(ctx context.Context, dim, degree int, prec uint) (cubature.Rule, error) {
	if j.Method == GrundmannMoller {
		return cubature.GrundmannMoller(ctx, dim, degree)
	}
	return cubature.Conical(ctx, dim, degree, prec)
}

// exactRule applies a rule of sufficient degree to polynomials.
type exactRule struct {
	*job
	dim, degree int
	byPrec      map[uint]cubature.Rule
}

// integrate sums the rule in ball arithmetic. The rule is exact, so the sum is a
// fraction with a known denominator, and a narrow enough enclosure holds just one such.
func (e exactRule) integrate(ctx context.Context, s polytope.Simplex, f poly.Composite) (*big.Rat, error) {
	values := make(rational.Matrix, len(f.Forms))
	for i, form := range f.Forms {
		var err error
		if values[i], err = s.Values(form); err != nil {
			return nil, err
		}
	}
	var coefs rational.Vector
	for _, t := range f.Outer.Terms() {
		coefs = append(coefs, t.Coef)
	}
	_, coefScale := integer.Clear(coefs)
	_, valueScale := integer.Clear(slices.Concat(values...))
	denominator := new(big.Int).Exp(valueScale.Big(), big.NewInt(int64(f.Outer.Degree())), nil)
	denominator.Mul(denominator.Mul(denominator, coefScale.Big()), rational.Factorial(f.Outer.Degree()+e.dim).Num())
	for prec := uint(128); ; prec *= 2 {
		if int(prec) < denominator.BitLen() {
			continue
		}
		rule, known := e.byPrec[prec]
		if !known {
			var err error
			if rule, err = e.rule(ctx, e.dim, e.degree, prec); err != nil {
				return nil, err
			}
			e.byPrec[prec] = rule
		}
		p := ball.Prec(prec)
		sum, err := encloseRuleSum(ctx, p, rule, f.Outer, values)
		if err != nil {
			return nil, err
		}
		if scaled := p.Mul(sum, ball.Big(denominator)); scaled.Radius().Log2() < -2 {
			nearest := rational.Floor(rational.Add(new(big.Rat).SetFrac(scaled.Quotient()), half))
			return rational.Mul(new(big.Rat).SetFrac(nearest, denominator), s.Det()), nil
		}
	}
}

// encloseRuleSum encloses the rule's sum for a polynomial in forms with the given values at the vertices.
func encloseRuleSum(ctx context.Context, p ball.Prec, rule cubature.Rule, outer poly.Poly, values rational.Matrix) (ball.Ball, error) {
	enclose := func(x *big.Rat) ball.Ball {
		b := p.Rat(x)
		if rule.Prec > 0 {
			b = b.Widen(b.Upper().Mul(ball.NewMag(2, -int64(rule.Prec))))
		}
		return b
	}
	work := float64(len(rule.Points)) * float64((outer.Len()+len(values))*(len(rule.Points[0])+2)) * 4 * limit.Product(float64(p))
	if err := limit.Work(ctx, "the rule's sum", work, 0); err != nil {
		return ball.Unknown, err
	}
	terms, err := parallel.Map(parallel.IfWorth(ctx, work), len(rule.Points), func(k int) (ball.Ball, error) {
		forms, total := make([]ball.Ball, len(values)), ball.Int(0)
		for i, v := range values {
			forms[i] = p.Rat(v[0])
			for c, x := range rule.Points[k] {
				forms[i] = p.Add(forms[i], p.Mul(enclose(x), p.Rat(rational.Sub(v[c+1], v[0]))))
			}
		}
		for _, t := range outer.Terms() {
			term := p.Rat(t.Coef)
			for _, power := range t.Monomial {
				term = p.Mul(term, p.Pow(forms[power.Var], int64(power.Exp)))
			}
			total = p.Add(total, term)
		}
		return p.Mul(total, enclose(rule.Weights[k])), nil
	})
	return sumBalls(p, terms, err)
}

func sumBalls(p ball.Prec, terms []ball.Ball, err error) (ball.Ball, error) {
	sum := ball.Int(0)
	for i := 0; i < len(terms) && err == nil; i++ {
		sum = p.Add(sum, terms[i])
	}
	return sum, err
}

// addRuleSum adds a rule's own result. Its distance from two rules of higher degree estimates its error.
func (j *job) addRuleSum(ctx context.Context, sum *integral, r region, f *expr.Node) error {
	program, err := j.compile(ctx, r, f)
	if err != nil {
		return err
	}
	j.note("this is the sum of a fixed rule of degree %d, not the exact integral", j.Degree|1)
	p := ball.Prec(j.Digits*4 + 2*j.Degree + 96)
	var sums [3]ball.Ball
	for i := range sums {
		rule, err := j.ruleFor(ctx, r, j.Degree+2*i, uint(p))
		if err != nil {
			return err
		}
		sums[i] = ball.Int(0)
		err = j.eachPart(ctx, r, func(part cubature.Part) error {
			value, err := applyRule(ctx, p, rule, program, part)
			if err == nil {
				sums[i] = p.Add(sums[i], value)
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	center, err := sums[0].Float()
	if err != nil {
		return err
	}
	estimate := p.Sub(sums[0], sums[1]).Upper().Max(p.Sub(sums[0], sums[2]).Upper()).Times(2)
	sum.fixed = sum.fixed.add(Value{number: fromFloat(ctx, center), numerical: true, error: estimate, ruleSum: true})
	return nil
}

// ruleFor returns the rule for a region. The cone of the naive relaxation gets the paper's product rule.
func (j *job) ruleFor(ctx context.Context, r region, degree int, prec uint) (cubature.Rule, error) {
	if !r.isCone {
		return j.rule(ctx, r.solid.Dim(), degree, prec)
	}
	rule, err := j.rule(ctx, j.dim, degree, prec)
	if err == nil {
		rule, err = cubature.Cone(ctx, rule, degree, prec)
	}
	for k, point := range rule.Points {
		rule.Points[k] = slices.Concat(rational.Vector{rational.Sub(rational.Int(1), point[j.dim])}, point[:j.dim])
	}
	return rule, err
}

func applyRule(ctx context.Context, p ball.Prec, rule cubature.Rule, program *numeric.Program, part cubature.Part) (ball.Ball, error) {
	work := float64(len(rule.Points)) * program.Function().Cost * 10 * limit.Product(float64(p))
	if err := limit.Work(ctx, "the rule's sum", work, 0); err != nil {
		return ball.Unknown, err
	}
	terms, err := parallel.Map(parallel.IfWorth(ctx, work), len(rule.Points), func(k int) (ball.Ball, error) {
		point := make([]*big.Float, len(part.Vertices[0]))
		for i, origin := range part.Vertices[0] {
			x := p.Rat(origin)
			for c, y := range rule.Points[k] {
				x = p.Add(x, p.Mul(p.Rat(y), p.Rat(rational.Sub(part.Vertices[c+1][i], origin))))
			}
			var err error
			if point[i], err = x.Float(); err != nil {
				return x, err
			}
		}
		value, err := program.Big(point, uint(p))
		if err != nil {
			return ball.Unknown, &cubature.PointError{Point: point, Err: err}
		}
		return p.Mul(ball.Float(value), p.Rat(rational.Mul(rule.Weights[k], part.Det))), nil
	})
	return sumBalls(p, terms, err)
}
