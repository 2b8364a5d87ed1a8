package geometry

import (
	"slices"

	"github.com/exactvol/exactvol/internal/integer"
)

// Graph is a formula for the generating function of a region,
//
//	G(y) = Σ over its simplices of |det(w_0..w_d)| / ∏_j (y·w_j),
//
// with common subformulas shared. Faces[0] is the whole, and every edge leads
// to a later face.
type Graph struct {
	Points  []integer.Vec
	Faces   []Face
	Weights []Fraction
}

// Face stands for the sum of its edges (1 if it has none) over ∏ y·w for its apexes w.
type Face struct {
	Apexes []int32
	Edges  []Edge
}

// Edge stands for a weight times a face, each by its place in the Graph.
type Edge struct{ Face, Weight int32 }

// Fraction is a quotient, not necessarily in lowest terms.
type Fraction struct{ Num, Den integer.Int }

// batchSize is how many streamed simplices share one Graph: enough to spread
// the cost of starting on a prime, few enough to stay in cache.
const batchSize = 512

type weightedSimplex struct {
	points []int32
	weight Fraction
}

// batch gathers streamed simplices.
type batch struct {
	points    []integer.Vec
	places    map[int32]int32 // of the polytope's vertices among points
	simplices []weightedSimplex
}

func (b *batch) addVertices(all []integer.Vec, vertices []int32, det integer.Int) {
	if b.places == nil {
		b.places = map[int32]int32{}
	}
	s := weightedSimplex{make([]int32, len(vertices)), Fraction{det, integer.Of(1)}}
	for i, v := range vertices {
		place, ok := b.places[v]
		if !ok {
			place = int32(len(b.points))
			b.places[v], b.points = place, append(b.points, all[v])
		}
		s.points[i] = place
	}
	b.simplices = append(b.simplices, s)
}

func (b *batch) addPoints(points []integer.Vec, weight Fraction) {
	s := weightedSimplex{make([]int32, len(points)), weight}
	for i := range points {
		s.points[i] = int32(len(b.points) + i)
	}
	b.points, b.simplices = append(b.points, points...), append(b.simplices, s)
}

// take empties the batch into a Graph in which simplices that start with the
// same points share those factors.
func (b *batch) take() *Graph {
	g := &Graph{Points: b.points, Weights: []Fraction{{integer.Of(1), integer.Of(1)}}}
	slices.SortFunc(b.simplices, func(s, t weightedSimplex) int { return slices.Compare(s.points, t.points) })
	g.addTrie(b.simplices, 0, nil)
	*b = batch{}
	return g
}

func (g *Graph) addTrie(simplices []weightedSimplex, depth int, apexes []int32) int32 {
	self := int32(len(g.Faces))
	g.Faces = append(g.Faces, Face{Apexes: apexes})
	var edges []Edge
	for len(simplices) > 0 {
		first, n := simplices[0], 1
		for n < len(simplices) && depth < len(first.points) && simplices[n].points[depth] == first.points[depth] {
			n++
		}
		if n == 1 {
			edges = append(edges, Edge{int32(len(g.Faces)), int32(len(g.Weights))})
			g.Faces, g.Weights = append(g.Faces, Face{Apexes: first.points[depth:]}), append(g.Weights, first.weight)
		} else {
			edges = append(edges, Edge{Face: g.addTrie(simplices[:n], depth+1, first.points[depth:depth+1])})
		}
		simplices = simplices[n:]
	}
	g.Faces[self].Edges = edges
	return self
}

// Paths calls visit with the points and the weight of each simplex of g.
func (g *Graph) Paths(visit func(points []integer.Vec, weight Fraction) error) error {
	var walk func(face int32, points []integer.Vec, weight Fraction) error
	walk = func(face int32, points []integer.Vec, weight Fraction) error {
		for _, apex := range g.Faces[face].Apexes {
			points = append(points, g.Points[apex])
		}
		if len(g.Faces[face].Edges) == 0 {
			return visit(points, weight)
		}
		for _, e := range g.Faces[face].Edges {
			w := g.Weights[e.Weight]
			if err := walk(e.Face, points, Fraction{weight.Num.Mul(w.Num), weight.Den.Mul(w.Den)}); err != nil {
				return err
			}
		}
		return nil
	}
	return walk(0, nil, Fraction{integer.Of(1), integer.Of(1)})
}

// Size returns the numbers of apexes and of edges.
func (g *Graph) Size() (apexes, edges int) {
	for _, f := range g.Faces {
		apexes, edges = apexes+len(f.Apexes), edges+len(f.Edges)
	}
	return apexes, edges
}
