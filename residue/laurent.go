package residue

import (
	"context"
	"math/big"

	"github.com/exactvol/exactvol/internal/integer"
	"github.com/exactvol/exactvol/rational"
)

// laurent expands a Graph about one pole, at z = a + ε and τ = ε·σ. A face is then
// ε^-order times a power series in ε and σ.
type laurent struct {
	*expansion
	value  *big.Rat
	pole   int
	orders []int
	length int // terms kept in ε
	known  map[faceKey]*scaledSeries
}

type faceKey struct {
	face      int32
	poleAbove bool
}

// scaledSeries is num/den times integer entries, by cell and then by power of ε.
type scaledSeries struct {
	entries  []big.Int
	num, den *big.Int
}

func newLaurent(e *expansion, value *big.Rat, pole int) *laurent {
	l := &laurent{expansion: e, value: value, pole: pole, orders: make([]int, len(e.graph.Faces)), known: map[faceKey]*scaledSeries{}}
	for i := len(l.orders) - 1; i >= 0; i-- {
		for _, edge := range e.graph.Faces[i].Edges {
			l.orders[i] = max(l.orders[i], l.orders[edge.Face])
		}
		l.orders[i] += l.polesAmong(e.graph.Faces[i].Apexes)
	}
	l.length = l.orders[0] + e.degree
	return l
}

func (l *laurent) polesAmong(apexes []int32) int {
	n := 0
	for _, apex := range apexes {
		if l.points[apex].pole == l.pole {
			n++
		}
	}
	return n
}

// face returns the series of a face. Simplices that miss the pole have no
// residue there, and are left out.
func (l *laurent) face(ctx context.Context, index int32, poleAbove bool) (*scaledSeries, error) {
	key := faceKey{index, poleAbove}
	if s, ok := l.known[key]; ok {
		return s, nil
	}
	face := &l.graph.Faces[index]
	own := l.polesAmong(face.Apexes)
	s := &scaledSeries{make([]big.Int, l.stairs.Len()*l.length), big.NewInt(1), big.NewInt(1)}
	if len(face.Edges) == 0 {
		s.entries[0].SetInt64(1)
	}
	for _, edge := range face.Edges {
		if !poleAbove && own == 0 && l.orders[edge.Face] == 0 {
			continue
		}
		child, err := l.face(ctx, edge.Face, poleAbove || own > 0)
		if err != nil {
			return nil, err
		}
		w := l.graph.Weights[edge.Weight]
		l.add(s, child, new(big.Int).Mul(child.num, w.Num.Big()), new(big.Int).Mul(child.den, w.Den.Big()), l.orders[index]-own-l.orders[edge.Face])
	}
	if len(face.Edges) > 1 {
		s.reduce()
	}
	for _, apex := range face.Apexes {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		l.divide(s, l.points[apex])
		s.den.Mul(s.den, l.graph.Points[apex][0].Big())
	}
	l.known[key] = s
	return s, nil
}

// add adds num/den·ε^shift times the entries of t to s, whose own num is 1.
func (l *laurent) add(s, t *scaledSeries, num, den *big.Int, shift int) {
	g := new(big.Int).GCD(nil, nil, s.den, den)
	own, other := new(big.Int).Quo(den, g), new(big.Int).Quo(s.den, g)
	other.Mul(other, num)
	s.den.Mul(s.den, own)
	for i := range s.entries {
		if s.entries[i].Mul(&s.entries[i], own); i%l.length >= shift {
			s.entries[i].Add(&s.entries[i], g.Mul(&t.entries[i-shift], other))
		}
	}
}

// reduce removes the factor that the entries share with the denominator.
func (s *scaledSeries) reduce() {
	g := new(big.Int).Abs(s.den)
	for i := 0; i < len(s.entries) && g.BitLen() > 1; i++ {
		g.GCD(nil, nil, g, &s.entries[i])
	}
	for i := 0; i < len(s.entries) && g.BitLen() > 1; i++ {
		s.entries[i].Quo(&s.entries[i], g)
	}
	s.den.Quo(s.den, g)
}

// divide divides s by 1 - σ·v at the pole, and by δ + ε - ε·σ·v elsewhere. The
// entries are first multiplied by enough that every division is exact.
func (l *laurent) divide(s *scaledSeries, p point) {
	lag, depth := 0, l.degree
	divisor, unit, v := p.scale, p.scale, p.coordinates
	if p.pole != l.pole {
		gap := rational.Sub(l.value, p.value)
		unit = integer.LCM(p.scale, gap.Denom())
		divisor = new(big.Int).Quo(unit, gap.Denom())
		divisor.Mul(divisor, gap.Num())
		widen := new(big.Int).Quo(unit, p.scale)
		v = make([]*big.Int, len(v))
		for i, c := range p.coordinates {
			v[i] = new(big.Int).Mul(c, widen)
		}
		lag, depth = 1, l.length-1
		s.num.Mul(s.num, unit)
		s.den.Mul(s.den, divisor)
	}
	room := new(big.Int).Exp(divisor, big.NewInt(int64(depth)), nil)
	s.den.Mul(s.den, room)
	var sum, term big.Int
	for cell := range l.stairs.Len() {
		row := s.entries[cell*l.length:][:l.length]
		for k := range row {
			if row[k].Mul(&row[k], room); k < lag {
				continue
			}
			if sum.SetInt64(0); lag == 1 {
				sum.Neg(sum.Mul(&row[k-1], unit))
			}
			for _, step := range l.stairs.StepsOf(cell) {
				sum.Add(&sum, term.Mul(v[step.Var], &s.entries[int(step.Cell)*l.length+k-lag]))
			}
			row[k].Add(&row[k], sum.Quo(&sum, divisor))
		}
	}
}
