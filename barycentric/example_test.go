package barycentric_test

import (
	"context"
	"fmt"

	"github.com/exactvol/exactvol/barycentric"
	"github.com/exactvol/exactvol/poly"
	"github.com/exactvol/exactvol/polytope"
	"github.com/exactvol/exactvol/rational"
)

func ExampleGeneralized() {
	ctx := context.Background()
	triangle, _ := polytope.NewSimplex(ctx, rational.Matrix{rational.Ints(0, 0), rational.Ints(1, 0), rational.Ints(0, 1)})
	half := rational.Quo(rational.Int(-1), rational.Int(2))
	fmt.Println(barycentric.Generalized(ctx, triangle, poly.Plain(poly.Int(1)), rational.Vector{half, half, half}))
	// Output: 2*pi <nil>
}
