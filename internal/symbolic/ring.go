// Package symbolic computes with rational functions of named symbols times
// exponentials of polynomials, and integrates them over simplices whose vertices
// are polynomials in the symbols.
package symbolic

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/exactvol/exactvol/closed"
	"github.com/exactvol/exactvol/expr"
	"github.com/exactvol/exactvol/internal/limit"
	"github.com/exactvol/exactvol/poly"
	"github.com/exactvol/exactvol/rational"
)

// Ring numbers the variables: the symbols, the coordinates, and then each opaque
// part met, such as pi or log(u). An identity that holds with those left opaque is
// true. A Ring is for one goroutine.
type Ring struct {
	symbols, dim int
	names        []string
	numbers      map[string]int
	absolutes    []absolute
	constants    map[int]closed.Value // the opaque parts that are numbers
	region
}

// absolute says that a variable stands for |of|.
type absolute struct {
	variable int
	of       poly.Poly
}

// ErrUnsupported reports an integrand outside the class that has a formula.
var ErrUnsupported = errors.New("with symbols, the integrand must be a sum of polynomials times exponentials of affine forms")

// NewRing returns the Ring of the symbols under linear assumptions, and of dim
// coordinates that are numbered under their Keys.
func NewRing(ctx context.Context, symbols []string, assumptions []expr.Comparison, dim int, coordinates map[string]int) (*Ring, error) {
	r := &Ring{symbols: len(symbols), dim: dim, names: slices.Concat(symbols, make([]string, dim)), numbers: map[string]int{}, constants: map[int]closed.Value{}}
	for i, name := range symbols {
		r.numbers[expr.Key(name)] = i
	}
	if err := r.assume(ctx, maps.Clone(r.numbers), assumptions); err != nil {
		return nil, err
	}
	for name, i := range coordinates {
		r.numbers[name] = r.symbols + i
	}
	return r, nil
}

func (r *Ring) opaque(text string) int {
	if _, ok := r.numbers[text]; !ok {
		r.numbers[text], r.names = len(r.names), append(r.names, text)
	}
	return r.numbers[text]
}

// mentions reports whether n has a variable numbered from first on.
func (r *Ring) mentions(n *expr.Node, first int) bool {
	if n.Op == expr.Name {
		number, ok := r.numbers[expr.Key(n.Text)]
		return ok && number >= first && number < r.symbols+r.dim
	}
	return slices.ContainsFunc(n.Args, func(arg *expr.Node) bool { return r.mentions(arg, first) })
}

// Evaluate returns n as an Expr.
func (r *Ring) Evaluate(ctx context.Context, n *expr.Node) (Expr, error) {
	if !r.mentions(n, 0) {
		value, err := expr.Value(ctx, n, nil)
		if err != nil {
			return Expr{}, err
		}
		return r.constant(ctx, value)
	}
	if n.Op == expr.Name {
		return polynomial(poly.Var(r.numbers[expr.Key(n.Text)])), nil
	}
	args := make([]Expr, len(n.Args))
	for i, arg := range n.Args {
		var err error
		if args[i], err = r.Evaluate(ctx, arg); err != nil {
			return Expr{}, err
		}
	}
	e, ok, err := r.apply(ctx, n, args)
	switch {
	case ok || err != nil:
		return e, n.Locate(err)
	case r.mentions(n, r.symbols):
		return e, n.Locate(ErrUnsupported)
	case n.Op == expr.Call:
		return polynomial(poly.Var(r.opaque(n.String()))), nil
	}
	return polynomial(poly.Var(r.opaque("(" + n.String() + ")"))), nil
}

func (r *Ring) constant(ctx context.Context, value closed.Value) (Expr, error) {
	coefs, units := value.Terms()
	var terms []term
	for i, unit := range units {
		t := term{coef: fraction{rest: poly.Const(coefs[i])}}
		logarithm, err := closed.Log(ctx, unit)
		if exponent, ok := logarithm.Rat(); err == nil && ok {
			t.exponent = poly.Const(exponent)
		} else {
			text := unit.String()
			if n, err := expr.Parse(ctx, text); err != nil || n.Op != expr.Call && n.Op != expr.Name {
				text = "(" + text + ")"
			}
			r.constants[r.opaque(text)] = unit
			t.coef.rest = t.coef.rest.Mul(poly.Var(r.opaque(text)))
		}
		terms = append(terms, t)
	}
	terms, err := addTerms(ctx, terms)
	return Expr{num: terms}, err
}

func (r *Ring) apply(ctx context.Context, n *expr.Node, args []Expr) (e Expr, ok bool, err error) {
	switch {
	case n.Op == expr.Sum:
		e, err = Sum(ctx, args...)
	case n.Op == expr.Product:
		e = args[0]
		for i := 1; i < len(args) && err == nil; i++ {
			e, err = e.Mul(ctx, args[i])
		}
	case n.Op == expr.Negation:
		e = args[0].Scale(-1, 1)
	case n.Op == expr.Reciprocal:
		e, err = args[0].pow(ctx, -1)
	case n.Op == expr.Power:
		return r.power(ctx, args[0], args[1])
	case n.Op == expr.Call && n.Text == "exp":
		return r.power(ctx, Expr{num: []term{{poly.Int(1), fraction{rest: poly.Int(1)}}}}, args[0])
	case n.Op == expr.Call && n.Text == "abs" && !r.mentions(n, r.symbols):
		f, ok := args[0].asFraction()
		if !ok {
			return e, false, nil
		}
		e, err = r.abs(ctx, f)
	default:
		return e, false, nil
	}
	return e, true, err
}

func (r *Ring) power(ctx context.Context, base, exponent Expr) (e Expr, ok bool, err error) {
	p, ok, err := exponent.asPolynomial(ctx)
	if !ok {
		return e, false, err
	}
	if len(base.num) == 1 && base.den == nil && len(base.num[0].coef.powers) == 0 && base.num[0].coef.rest.Equal(poly.Int(1)) {
		return Expr{num: []term{{base.num[0].exponent.Mul(p), base.num[0].coef}}}, true, nil
	}
	n, isConstant := p.Constant()
	if !isConstant || !n.IsInt() {
		return e, false, nil
	}
	size, _ := n.Float64()
	if err := limit.Degree(ctx, math.Abs(size)); err != nil {
		return e, false, err
	}
	e, err = base.pow(ctx, int(size))
	return e, true, err
}

// abs takes the absolute value factor by factor. One whose sign the assumptions
// leave open becomes an opaque variable.
func (r *Ring) abs(ctx context.Context, f fraction) (Expr, error) {
	if f.rest.IsZero() {
		return Expr{}, nil
	}
	f, err := f.factored(ctx)
	if err != nil {
		return Expr{}, err
	}
	c, _ := f.rest.Constant()
	c.Abs(c)
	var powers []power
	for _, p := range f.powers {
		if p.exp%2 != 0 {
			sign, err := r.sign(ctx, p.base)
			if err != nil {
				return Expr{}, err
			}
			if sign != 0 {
				c.Mul(c, rational.Int(sign))
			} else {
				p.base = poly.Var(r.absoluteOf(p.base))
			}
		}
		powers = append(powers, p)
	}
	return Expr{num: []term{{coef: fraction{poly.Const(c), mergePowers(powers)}}}}, nil
}

func (r *Ring) absoluteOf(p poly.Poly) int {
	known := len(r.names)
	variable := r.opaque("abs(" + r.polynomialText(p) + ")")
	if variable == known {
		r.absolutes = append(r.absolutes, absolute{variable, p})
	}
	return variable
}

// Vanishes reports whether e is proved to be identically zero: for each choice of
// signs under its absolute values, every coefficient is 0 once constants combine.
func (r *Ring) Vanishes(ctx context.Context, e Expr) (bool, error) {
	if len(r.absolutes) > 10 {
		return e.IsZero(), nil
	}
	for signs := range 1 << len(r.absolutes) {
		values := r.identity()
		for i, a := range r.absolutes {
			values[a.variable] = a.of.Scale(rational.Int(1 - 2*(signs>>i&1)))
		}
		sums := map[string]closed.Value{}
		common := commonPowers(coefficients(e.num))
		for _, t := range e.num {
			p, err := t.coef.over(ctx, common)
			if err == nil {
				p, err = p.Compose(ctx, values)
			}
			if err == nil {
				err = r.addByShape(ctx, sums, t.exponent, p)
			}
			if err != nil {
				return false, err
			}
		}
		for _, sum := range sums {
			if !sum.IsZero() {
				return false, nil
			}
		}
	}
	return true, nil
}

// addByShape adds the numerical coefficient of each term of p·exp(exponent) to
// the sum filed under what else the term has.
func (r *Ring) addByShape(ctx context.Context, sums map[string]closed.Value, exponent, p poly.Poly) error {
	shift, _ := exponent.Constant()
	scale, err := closed.Exp(ctx, closed.Rat(shift))
	if err != nil {
		return err
	}
	shape := exponent.Sub(poly.Const(shift)).String()
	for _, t := range p.Terms() {
		key, value := shape, scale.Scale(t.Coef)
		for _, power := range t.Monomial {
			constant, ok := r.constants[power.Var]
			if !ok {
				key += fmt.Sprint(power)
				continue
			}
			if constant, err = constant.Pow(ctx, rational.Int(power.Exp)); err != nil {
				return err
			}
			value = value.Mul(constant)
		}
		sums[key] = sums[key].Add(value)
	}
	return nil
}

func coefficients(terms []term) []fraction {
	coefs := make([]fraction, len(terms))
	for i, t := range terms {
		coefs[i] = t.coef
	}
	return coefs
}

func (r *Ring) identity() []poly.Poly {
	values := make([]poly.Poly, len(r.names))
	for i := range values {
		values[i] = poly.Var(i)
	}
	return values
}
