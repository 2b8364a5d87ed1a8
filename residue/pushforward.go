package residue

import (
	"context"
	"errors"
	"math/big"
	"sync"

	"github.com/exactvol/exactvol/internal/geometry"
	"github.com/exactvol/exactvol/internal/integer"
	"github.com/exactvol/exactvol/internal/limit"
	"github.com/exactvol/exactvol/internal/parallel"
	"github.com/exactvol/exactvol/internal/staircase"
	"github.com/exactvol/exactvol/poly"
	"github.com/exactvol/exactvol/polytope"
	"github.com/exactvol/exactvol/rational"
)

// Pushforward returns the Spline of a weight over a decomposed polytope, along
// an affine form ℓ that is not constant. Over a simplex,
//
//	∫ x^α·g(ℓ) = Δ·α!·Σ_a Res_{z=a} G_(d+|α|)(z) · [τ^α] ∏_j 1/(z - ℓ(v_j) - τ·v_j),
//
// which for g = exp and α = 0 is what the Fourier method gives. Each pole is
// expanded on its own, in integers, along the decomposition.
func Pushforward(ctx context.Context, d *polytope.Decomposition, weight poly.Composite, form poly.Poly) (Spline, error) {
	inner := (*geometry.Decomposition)(d)
	if inner == nil || inner.Polytope() == nil {
		return Spline{}, errors.New("no decomposition is given")
	}
	p := inner.Polytope()
	if err := errors.Join(weight.Check(p.Dim()), poly.Composite{Forms: []poly.Poly{form}}.Check(p.Dim())); err != nil {
		return Spline{}, err
	}
	if form.Degree() == 0 {
		return Spline{}, errors.New("the form is constant")
	}
	weight = weight.Compact()
	e := expansion{dim: p.Dim(), degree: weight.Outer.Degree(), terms: weight.Outer.Terms(), form: geometry.NewForm(form, p.Dim())}
	for _, f := range weight.Forms {
		e.forms = append(e.forms, geometry.NewForm(f, p.Dim()))
	}
	// Poles elsewhere come from the signed simplices of cones, and cancel.
	poles, size := map[string]bool{}, 8.0
	for _, a := range p.Values(form) {
		poles[a.RatString()], size = true, max(size, float64(rational.Bits(a)))
	}
	cells, steps, _ := staircase.Size(e.terms, len(e.forms))
	length := float64(e.degree + 1)
	words := 1 + size*length*float64(e.dim+1)/64
	load := geometry.Load{PerApex: (2*cells + steps) * length * (30 + words), PerEdge: cells * length * (30 + words), Poles: true}
	if err := limit.Work(ctx, "the residues", load.PerApex*float64(e.dim+1)*float64(min(len(poles), e.dim+1)), cells*length*(50+8*words)*4); err != nil {
		return Spline{}, err
	}
	e.stairs = staircase.New(e.terms, len(e.forms))
	var (
		spline Spline
		mutex  sync.Mutex
	)
	err := geometry.Retry(func(attempt int) error {
		spline = Spline{}
		return inner.Each(ctx, load, attempt, func(ctx context.Context, g *geometry.Graph) error {
			onGraph, values := e.on(g, poles)
			stage := parallel.Begin(ctx, "poles", len(values))
			return parallel.For(parallel.IfWorth(ctx, load.PerApex*float64(len(values)*len(g.Points))), len(values), func(_, i int) error {
				k, err := onGraph.knotAt(ctx, values[i], i)
				if stage.Add(1); err == nil {
					mutex.Lock()
					defer mutex.Unlock()
					spline.add(k)
				}
				return err
			})
		})
	})
	return spline, err
}

// expansion is what the poles of one Graph share.
type expansion struct {
	dim, degree int
	terms       []poly.Term
	stairs      *staircase.Staircase
	form        geometry.Form
	forms       []geometry.Form

	graph  *geometry.Graph
	points []point
}

// point is a Graph's point w, as the factor w_0·(z - value - τ·coordinates/scale).
type point struct {
	pole        int // its number, or -1
	value       *big.Rat
	coordinates []*big.Int
	scale       *big.Int
}

// on returns e for a Graph, and the values of the poles that it has.
func (e expansion) on(g *geometry.Graph, poles map[string]bool) (*expansion, rational.Vector) {
	e.graph, e.points = g, make([]point, len(g.Points))
	var values rational.Vector
	numbers := map[string]int{}
	for j, w := range g.Points {
		p := point{pole: -1, value: e.form.At(w)}
		if key := p.value.RatString(); poles[key] {
			if _, seen := numbers[key]; !seen {
				numbers[key], values = len(values), append(values, p.value)
			}
			p.pole = numbers[key]
		}
		exact := make(rational.Vector, len(e.forms))
		for i, f := range e.forms {
			exact[i] = f.At(w)
		}
		cleared, scale := integer.Clear(exact)
		for _, c := range cleared {
			p.coordinates = append(p.coordinates, c.Big())
		}
		p.scale = scale.Big()
		e.points[j] = p
	}
	return &e, values
}

// knotAt reads the residues at one pole off its Laurent series. With m the order
// of the pole, entry k of cell α multiplies G_(d+1-m+k)/(m+|α|-1-k)!.
func (e *expansion) knotAt(ctx context.Context, value *big.Rat, pole int) (knot, error) {
	l := newLaurent(e, value, pole)
	order := l.orders[0]
	if err := limit.Work(ctx, "the residues", 0, float64(e.stairs.Len())*float64(l.length)*200); err != nil {
		return knot{}, err
	}
	k := knot{value, rational.Zeros(e.dim + 1 + e.degree)}
	if order == 0 {
		return k, nil
	}
	root, err := l.face(ctx, 0, false)
	if err != nil {
		return knot{}, err
	}
	// Sums are kept over (m+degree-1-k)!, so that they need no gcd of large numbers.
	for _, t := range e.terms {
		weight, degree := t.Coef, t.Monomial.Degree()
		for _, power := range t.Monomial {
			weight = rational.Mul(weight, rational.Factorial(power.Exp))
		}
		entries := root.entries[e.stairs.Cell(t.Monomial)*l.length:]
		for i := range order + degree {
			term := new(big.Rat).SetInt(new(big.Int).Mul(&entries[i], rational.Rising(order+degree-i, e.degree-degree).Num()))
			c := k.coefs[e.dim+1-order+i]
			c.Add(c, term.Mul(term, weight))
		}
	}
	for i, c := range k.coefs[e.dim+1-order:] {
		if c.Sign() != 0 {
			den := new(big.Int).Mul(c.Denom(), rational.Factorial(order+e.degree-1-i).Num())
			c.SetFrac(new(big.Int).Mul(c.Num(), root.num), den.Mul(den, root.den))
		}
	}
	return k, nil
}
