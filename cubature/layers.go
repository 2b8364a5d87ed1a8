package cubature

import (
	"cmp"
	"context"
	"math"
	"math/big"

	"github.com/exactvol/exactvol/internal/ball"
	"github.com/exactvol/exactvol/internal/limit"
	"github.com/exactvol/exactvol/internal/parallel"
)

// layered is a sequence of Grundmann-Möller rules. The rule of degree 2s+1 sums
// the layers 0..s of points, so each rule reuses all values of the one before.
type layered struct {
	sums, masses []float64 // of the values, and their sizes, in each layer
	changes      []ball.Mag
	value        *big.Float
	error, mass  ball.Mag
	done         bool // a further layer would not help
}

func (a *Adaptive) refineLayers(ctx context.Context, target ball.Mag) error {
	share := target.Times(0.5 / float64(max(len(a.parts), 1)))
	var boxes []*box
	for _, s := range a.parts {
		d, l := len(s.Vertices)-1, s.layers
		for l != nil && !l.done && (l.error.IsInf() || share.Less(l.error)) {
			cost := limit.Choose(len(l.sums)+d, d) * (cmp.Or(s.F.Cost, 50) + float64(6*len(s.Vertices[0])))
			if l.done = a.spent+cost > limit.Of(ctx).Work*workShare/2; l.done {
				break
			}
			if a.spent += cost; ctx.Err() != nil {
				return ctx.Err()
			}
			if err := l.extend(ctx, s); err != nil {
				return err
			}
		}
		// Tensor grids converge no faster, unless they can bisect, or use more bits.
		if l != nil && share.Less(l.error) && (d <= layeredDim+1 || d <= maxBoxDim && l.mass.Times(1e-3).Less(l.error)) {
			s.layers, boxes = nil, append(boxes, s.whole(floatBits))
		}
	}
	if len(boxes) == 0 {
		return nil
	}
	return a.addBoxes(ctx, boxes)
}

func (l *layered) extend(ctx context.Context, s *simplex) error {
	d, top := len(s.Vertices)-1, len(l.sums)
	sum, mass, err := sumLayer(ctx, newGrid[float64](floats{}, &s.Part, floatBits), top)
	if err != nil {
		return err
	}
	l.sums, l.masses = append(l.sums, sum), append(l.masses, mass)
	p := bigs(128)
	det, value := p.new().SetRat(s.Det), p.new()
	var amplified ball.Mag
	for layer := range l.sums {
		weight := p.new().Mul(p.new().SetRat(layerWeight(d, top, top-layer)), det)
		value = p.add(value, p.new().Mul(weight, big.NewFloat(l.sums[layer])))
		amplified = amplified.Add(ball.MagOf(weight).Times(l.masses[layer]))
	}
	l.changes = append(l.changes, ball.MagOf(p.add(value, p.new().Neg(l.value))))
	rounding := amplified.Mul(s.noise).Mul(ball.NewMag(1, -floatBits-3))
	estimate := ball.Infinite
	if top >= 3 {
		// Unless the changes fall fast, take them to fall only like a power of the degree.
		last, before := l.changes[top].Max(l.changes[top-1].Times(0.1)), l.changes[top-1].Max(l.changes[top-2].Times(0.1))
		if estimate = last.Times(2); !s.F.Smooth || before.Less(last.Times(3)) {
			estimate = last.Max(before).Times(float64(4 * (top + d)))
		}
		l.done = !rounding.Less(l.changes[top].Max(l.changes[top-1]))
	}
	l.value, l.error = value, estimate.Add(rounding)
	l.mass = ball.MagOf(det).Times(mass / limit.Choose(top+d, d) / math.Gamma(float64(min(d+1, 170))))
	return nil
}

// sumLayer adds up f and |f| over the points with barycentric coordinates
// (2k+1)/(2·layer+d+1), for all k with |k| = layer.
func sumLayer(ctx context.Context, g grid[float64], layer int) (sum, mass float64, err error) {
	denominator := float64(2*layer + len(g.vertices))
	var base []float64
	for _, v := range g.vertices {
		base = g.combine(base, base, 1/denominator, v)
	}
	parts, err := parallel.Map(ctx, layer+1, func(first int) ([2]float64, error) {
		var (
			totals  [2]float64
			failure error
		)
		columns, values, filled := g.columns(block), make([]float64, block), 0
		ones, stack := make([]float64, block), make([][]float64, len(g.vertices))
		flush := func() {
			batch := make([][]float64, len(columns))
			for i := range batch {
				batch[i] = columns[i][:filled]
			}
			failure = cmp.Or(failure, ctx.Err(), g.evaluate(g.f, batch, values[:filled]))
			totals[0] += g.dot(values[:filled], ones)
			totals[1] += g.dot(g.abs(values[:0], values[:filled]), ones)
			filled = 0
		}
		var place func(point []float64, vertex, left int)
		place = func(point []float64, vertex, left int) {
			last := vertex == len(g.vertices)-1
			for k := left; k >= 0 && left > 0 && failure == nil; k-- {
				stack[vertex] = g.combine(stack[vertex], point, 2*float64(k)/denominator, g.vertices[vertex])
				if place(stack[vertex], min(vertex+1, len(g.vertices)-1), left-k); last {
					return
				}
			}
			if left == 0 {
				for i, x := range point {
					columns[i][filled] = x
				}
				ones[filled] = 1
				if filled++; filled == block {
					flush()
				}
			}
		}
		place(g.combine(nil, base, 2*float64(first)/denominator, g.vertices[0]), 1, layer-first)
		flush()
		return totals, failure
	})
	for _, part := range parts {
		sum, mass = sum+part[0], mass+part[1]
	}
	return sum, mass, err
}
