package taylor

import (
	"context"
	"math/bits"

	"github.com/exactvol/exactvol/internal/geometry"
	"github.com/exactvol/exactvol/internal/integer"
	"github.com/exactvol/exactvol/internal/limit"
	"github.com/exactvol/exactvol/internal/modular"
	"github.com/exactvol/exactvol/internal/staircase"
)

// program is what all primes share about one Graph.
type program struct {
	*job
	graph   *geometry.Graph
	values  integer.Vec // of each form's row at each point
	parents []int32
}

func newProgram(j *job, g *geometry.Graph) *program {
	p := &program{job: j, graph: g, values: make(integer.Vec, 0, len(g.Points)*len(j.forms)), parents: make([]int32, len(g.Faces))}
	for _, point := range g.Points {
		for _, form := range j.forms {
			p.values = append(p.values, integer.Dot(form.Row, point))
		}
	}
	for _, face := range g.Faces {
		for _, e := range face.Edges {
			p.parents[e.Face]++
		}
	}
	return p
}

// sweeper evaluates a program modulo one prime after another, in the same storage.
type sweeper struct {
	*program
	field modular.Field

	inverses, scratch []uint64 // of the points' q, the forms' scales and the weights' denominators
	weights           []uint64
	coordinates       []uint64 // of each form at each point
	factors           []uint64 // by which each face's series is still to be multiplied

	series  [][]uint64 // of the faces that a parent still waits for
	waiting []int32
	free    [][]uint64
	made    int
	swept   int // steps since the context was last looked at

	factorials, reciprocals, results []uint64
}

func newSweeper(p *program) *sweeper {
	g := p.graph
	inverted, top := len(g.Points)+len(p.forms)+len(g.Weights)+1, p.degree+p.dim+1
	storage := make([]uint64, 2*inverted+len(p.values)+len(g.Faces)+2*top+len(p.outputs))
	take := func(n int) (part []uint64) {
		part, storage = storage[:n:n], storage[n:]
		return part
	}
	s := &sweeper{
		program: p, inverses: take(inverted), scratch: take(inverted), coordinates: take(len(p.values)),
		factors: take(len(g.Faces)), factorials: take(top), reciprocals: take(top), results: take(len(p.outputs)),
	}
	s.weights = s.inverses[len(g.Points)+len(p.forms) : inverted-1]
	if p.degree > 0 {
		s.series, s.waiting = make([][]uint64, len(g.Faces)), make([]int32, len(g.Faces))
	}
	return s
}

// integrals returns the job's outputs over the Graph, modulo a prime.
func (s *sweeper) integrals(ctx context.Context, f modular.Field) ([]uint64, error) {
	if s.field = f; !s.reduce() {
		return nil, geometry.ErrUnlucky
	}
	series := []uint64{f.One}
	if s.degree == 0 {
		s.measure()
	} else {
		copy(s.waiting, s.parents)
		if err := s.expand(ctx, 0); err != nil {
			return nil, err
		}
		series = s.series[0]
		defer s.release(0)
	}
	at := 0
	for i, output := range s.outputs {
		var sum uint64
		for _, t := range output {
			term, degree := f.Mul(s.coefs[at].Mod(f), series[s.cells[at]]), s.dim
			at++
			for _, power := range t.Monomial {
				term, degree = f.Mul(term, s.factorials[power.Exp]), degree+power.Exp
			}
			sum = f.Add(sum, f.Mul(term, s.reciprocals[degree]))
		}
		s.results[i] = f.Mul(sum, s.factors[0])
	}
	return s.results, nil
}

// reduce takes the program's numbers modulo the prime, unless it divides a denominator.
func (s *sweeper) reduce() bool {
	f, g := s.field, s.graph
	n := uint64(0)
	s.factorials[0] = f.One
	for i := 1; i < len(s.factorials); i++ {
		n = f.Add(n, f.One)
		s.factorials[i] = f.Mul(s.factorials[i-1], n)
	}
	denominators := s.inverses[:0]
	for _, point := range g.Points {
		denominators = append(denominators, point[0].Mod(f))
	}
	for _, form := range s.forms {
		denominators = append(denominators, form.Scale.Mod(f))
	}
	for _, w := range g.Weights {
		denominators = append(denominators, w.Den.Mod(f))
	}
	if !f.InvertAll(append(denominators, s.factorials[len(s.factorials)-1]), s.scratch) {
		return false
	}
	reciprocal := s.inverses[len(s.inverses)-1]
	for i := len(s.reciprocals) - 1; i >= 0; i-- {
		s.reciprocals[i], reciprocal, n = reciprocal, f.Mul(reciprocal, n), f.Sub(n, f.One)
	}
	for i, w := range g.Weights {
		s.weights[i] = f.Mul(s.weights[i], w.Num.Mod(f))
	}
	m := len(s.forms)
	for j := range g.Points {
		for i := range m {
			s.coordinates[j*m+i] = f.Mul(f.Mul(s.values[j*m+i].Mod(f), s.inverses[j]), s.inverses[len(g.Points)+i])
		}
	}
	return true
}

// measure is expand for series that have only a constant term.
func (s *sweeper) measure() {
	f := s.field
	for i := len(s.graph.Faces) - 1; i >= 0; i-- {
		face := &s.graph.Faces[i]
		var sum uint64
		if len(face.Edges) == 0 {
			sum = f.One
		}
		for _, e := range face.Edges {
			sum = f.Add(sum, f.Mul(s.weights[e.Weight], s.factors[e.Face]))
		}
		for _, apex := range face.Apexes {
			sum = f.Mul(sum, s.inverses[apex])
		}
		s.factors[i] = sum
	}
}

// expand computes the series of a face, after those of the faces below it.
func (s *sweeper) expand(ctx context.Context, index int32) error {
	f, face := s.field, &s.graph.Faces[index]
	var series []uint64
	factor := f.One
	for _, e := range face.Edges {
		if s.series[e.Face] == nil {
			if err := s.expand(ctx, e.Face); err != nil {
				return err
			}
		}
		weight := f.Mul(s.weights[e.Weight], s.factors[e.Face])
		s.waiting[e.Face]--
		if len(face.Edges) == 1 && s.waiting[e.Face] == 0 {
			series, s.series[e.Face], factor = s.series[e.Face], nil, weight
			break
		}
		if series == nil {
			series = s.zeros()
		}
		if f.AddMul(series, s.series[e.Face], weight); s.waiting[e.Face] == 0 {
			s.release(e.Face)
		}
	}
	if series == nil {
		series = s.zeros()
		series[0] = f.One
	}
	m := len(s.forms)
	for _, apex := range face.Apexes {
		divide(f, s.stairs, series, s.coordinates[int(apex)*m:][:m])
		factor = f.Mul(factor, s.inverses[apex])
		if s.swept += len(s.stairs.Steps); s.swept > 1<<20 {
			s.swept = 0
			if err := limit.Work(ctx, "the series of the faces", 0, float64(s.made)*float64(16*len(series))); err != nil {
				return err
			}
		}
	}
	s.series[index], s.factors[index] = series, factor
	return nil
}

func (s *sweeper) zeros() []uint64 {
	if len(s.free) == 0 {
		s.made++
		return make([]uint64, s.stairs.Len())
	}
	series := s.free[len(s.free)-1]
	s.free = s.free[:len(s.free)-1]
	clear(series)
	return series
}

func (s *sweeper) release(face int32) {
	s.free, s.series[face] = append(s.free, s.series[face]), nil
}

// divide divides a series by 1 - t·v in place: C[β] += Σ_i v_i·C[β - e_i]. A cell
// with k steps has 2^k cells below it, so k is small enough for one Reduce.
func divide(f modular.Field, stairs *staircase.Staircase, series, v []uint64) {
	steps, at := stairs.Steps, 0
	series = series[:len(stairs.Ends)]
	for cell, end := range stairs.Ends {
		var hi, lo uint64
		for _, step := range steps[at:end] {
			h, l := bits.Mul64(v[step.Var], series[step.Cell])
			var carry uint64
			lo, carry = bits.Add64(lo, l, 0)
			hi, _ = bits.Add64(hi, h, carry)
		}
		series[cell], at = f.Add(series[cell], f.Reduce(hi, lo)), int(end)
	}
}
