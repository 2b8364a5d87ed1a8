package symbolic

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/exactvol/exactvol/expr"
	"github.com/exactvol/exactvol/internal/limit"
	"github.com/exactvol/exactvol/poly"
	"github.com/exactvol/exactvol/rational"
)

// Simplex has vertices that are polynomials in the symbols. Det is d! times its volume.
type Simplex struct {
	Vertices [][]poly.Poly
	Det      Expr
}

// Simplex evaluates d+1 points in d dimensions.
func (r *Ring) Simplex(ctx context.Context, points [][]*expr.Node) (s Simplex, err error) {
	if len(points) != r.dim+1 {
		return s, fmt.Errorf("vertices with symbols must be those of a simplex: %d points in %d dimensions, not %d", r.dim+1, r.dim, len(points))
	}
	var edges [][]poly.Poly
	for j, point := range points {
		vertex := make([]poly.Poly, len(point))
		for i, n := range point {
			e, err := r.Evaluate(ctx, n)
			ok := false
			if err == nil {
				vertex[i], ok, err = e.asPolynomial(ctx)
			}
			if err != nil {
				return s, err
			}
			if !ok || r.mentions(n, r.symbols) {
				return s, n.Locate(errors.New("a coordinate must be a polynomial in the symbols"))
			}
		}
		if s.Vertices = append(s.Vertices, vertex); j > 0 {
			edge := make([]poly.Poly, len(vertex))
			for i := range edge {
				edge[i] = vertex[i].Sub(s.Vertices[0][i])
			}
			edges = append(edges, edge)
		}
	}
	det, err := determinant(ctx, edges)
	if err == nil {
		s.Det, err = r.abs(ctx, fraction{rest: det})
	}
	return s, err
}

// determinant is Bareiss's elimination, up to sign. It overwrites a.
func determinant(ctx context.Context, a [][]poly.Poly) (poly.Poly, error) {
	previous := poly.Int(1)
	for k := range a {
		at := slices.IndexFunc(a[k:], func(row []poly.Poly) bool { return !row[k].IsZero() })
		if at < 0 {
			return poly.Poly{}, nil
		}
		a[k], a[k+at] = a[k+at], a[k]
		for _, row := range a[k+1:] {
			for j := k + 1; j < len(a); j++ {
				kept, keptErr := poly.Product(ctx, a[k][k], row[j])
				removed, err := poly.Product(ctx, row[k], a[k][j])
				if err = errors.Join(keptErr, err); err != nil {
					return poly.Poly{}, err
				}
				row[j], _ = kept.Sub(removed).Divide(previous)
			}
		}
		previous = a[k][k]
	}
	return previous, nil
}

// Cone returns the simplex over which the naive relaxation integrates: s with the
// origin added, and the same Det.
func (s Simplex) Cone() Simplex {
	return Simplex{append(slices.Clip(s.Vertices), make([]poly.Poly, len(s.Vertices[0]))), s.Det}
}

func (r *Ring) degreeInCoordinates(p poly.Poly) int {
	degree := 0
	for _, t := range p.Terms() {
		own := 0
		for _, power := range t.Monomial {
			if power.Var >= r.symbols && power.Var < r.symbols+r.dim {
				own += power.Exp
			}
		}
		degree = max(degree, own)
	}
	return degree
}

// integrand returns the terms of f, with no coordinates left in their powers.
func (r *Ring) integrand(ctx context.Context, f Expr) ([]term, error) {
	terms := slices.Clone(f.num)
	for i, t := range terms {
		fixed := slices.DeleteFunc(slices.Clone(t.coef.powers), func(p power) bool { return p.exp > 0 && r.degreeInCoordinates(p.base) > 0 })
		if f.den != nil || r.degreeInCoordinates(t.exponent) > 1 || slices.ContainsFunc(fixed, func(p power) bool { return r.degreeInCoordinates(p.base) > 0 }) {
			return nil, ErrUnsupported
		}
		rest, err := t.coef.over(ctx, fixed)
		if err != nil {
			return nil, err
		}
		terms[i].coef = fraction{rest, fixed}
	}
	return terms, nil
}

// At returns f with a point in place of the coordinates.
func (r *Ring) At(ctx context.Context, f Expr, point []poly.Poly) (Expr, error) {
	terms, err := r.integrand(ctx, f)
	values := r.identity()
	copy(values[r.symbols:], point)
	for i := 0; i < len(terms) && err == nil; i++ {
		t := &terms[i]
		if t.exponent, err = t.exponent.Compose(ctx, values); err == nil {
			t.coef.rest, err = t.coef.rest.Compose(ctx, values)
			t.coef = t.coef.cancelled()
		}
	}
	if err == nil {
		terms, err = addTerms(ctx, terms)
	}
	return Expr{num: terms}, err
}

// Integrate returns the integral of f over s. The polynomial part is written in
// barycentric coordinates; a weight λ^k then repeats node j of the divided
// difference of exp another k_j times, and multiplies it by k!.
func (r *Ring) Integrate(ctx context.Context, f Expr, s Simplex) (Expr, error) {
	terms, err := r.integrand(ctx, f)
	if err != nil || s.Det.IsZero() {
		return Expr{}, err
	}
	first, values := len(r.names), r.identity()
	for i := range r.dim {
		parts := make([]poly.Poly, len(s.Vertices))
		for j, vertex := range s.Vertices {
			parts[j] = vertex[i].Mul(poly.Var(first + j))
		}
		values[r.symbols+i] = poly.Sum(parts...)
	}
	var results []term
	for _, t := range terms {
		weight, err := t.coef.rest.Compose(ctx, values)
		if err != nil {
			return Expr{}, err
		}
		poles, err := r.poles(ctx, t.exponent, s)
		if err != nil {
			return Expr{}, err
		}
		for _, group := range poles.group(weight, first) {
			residues, err := poles.residues(ctx, group.orders)
			if err == nil {
				residues, err = mulTerms(ctx, residues, []term{{coef: fraction{poly.Sum(group.weights...), t.coef.powers}}})
			}
			if results = append(results, residues...); err != nil {
				return Expr{}, err
			}
		}
	}
	if results, err = addTerms(ctx, results); err != nil {
		return Expr{}, err
	}
	return Expr{num: results}.Mul(ctx, s.Det)
}

// poleSet is the distinct values of an exponent at the vertices.
type poleSet struct {
	values   []poly.Poly
	ofVertex []int
	inverses [][]fraction // 1/(values[a] - values[b])
}

func (r *Ring) poles(ctx context.Context, exponent poly.Poly, s Simplex) (set poleSet, err error) {
	values := r.identity()
	for _, vertex := range s.Vertices {
		copy(values[r.symbols:], vertex)
		value, err := exponent.Compose(ctx, values)
		if err != nil {
			return set, err
		}
		at := slices.IndexFunc(set.values, value.Equal)
		if at < 0 {
			at, set.values = len(set.values), append(set.values, value)
		}
		set.ofVertex = append(set.ofVertex, at)
	}
	for a := range set.values {
		row := make([]fraction, len(set.values))
		for b := range row {
			if a != b {
				if row[b], err = (fraction{rest: set.values[a].Sub(set.values[b])}).raised(ctx, -1); err != nil {
					return set, err
				}
			}
		}
		set.inverses = append(set.inverses, row)
	}
	return set, nil
}

// orderGroup is the barycentric terms that give the poles the same orders.
type orderGroup struct {
	orders  []int
	weights []poly.Poly
}

func (set poleSet) group(weight poly.Poly, first int) []*orderGroup {
	var groups []*orderGroup
	byOrders := map[string]*orderGroup{}
	for _, t := range weight.Terms() {
		orders, rest := make([]int, len(set.values)), poly.Term{Coef: t.Coef}
		for _, pole := range set.ofVertex {
			orders[pole]++
		}
		for _, power := range t.Monomial {
			if power.Var < first {
				rest.Monomial = append(rest.Monomial, power)
				continue
			}
			orders[set.ofVertex[power.Var-first]] += power.Exp
			rest.Coef = rational.Mul(rest.Coef, rational.Factorial(power.Exp))
		}
		key := fmt.Sprint(orders)
		if byOrders[key] == nil {
			byOrders[key] = &orderGroup{orders: orders}
			groups = append(groups, byOrders[key])
		}
		p, _ := poly.New(rest) // the exponents are those of a polynomial
		byOrders[key].weights = append(byOrders[key].weights, p)
	}
	return groups
}

// residues returns the residues of exp(z)/∏ (z - a)^m_a. That at a is exp(a) times
// the coefficient of ε^(m_a-1) in exp(ε)·∏_{b≠a} (ε + a - b)^(-m_b).
func (set poleSet) residues(ctx context.Context, orders []int) ([]term, error) {
	var terms []term
	for a, order := range orders {
		if err := limit.Work(ctx, "a symbolic residue", limit.Choose(order+len(orders)-2, order-1)*1e5, 0); err != nil {
			return nil, err
		}
		var expand func(b, left int, f fraction) error
		expand = func(b, left int, f fraction) error {
			switch b {
			case len(orders):
				f.rest = f.rest.Scale(rational.Pow(rational.Factorial(left), -1))
				terms = append(terms, term{set.values[a], f})
				return nil
			case a:
				return expand(b+1, left, f)
			}
			for k := range left + 1 {
				factor, err := set.inverses[a][b].raised(ctx, orders[b]+k)
				if err != nil {
					return err
				}
				binomial := rational.Mul(rational.Binomial(orders[b]+k-1, k), rational.Int(1-2*(k%2)))
				if err := expand(b+1, left-k, fraction{f.rest.Mul(factor.rest).Scale(binomial), mergePowers(f.powers, factor.powers)}); err != nil {
					return err
				}
			}
			return nil
		}
		if err := expand(0, order-1, fraction{rest: poly.Int(1)}); err != nil {
			return nil, err
		}
	}
	return addTerms(ctx, terms)
}
