package polar_test

import (
	"context"
	"fmt"

	"github.com/exactvol/exactvol/polar"
	"github.com/exactvol/exactvol/poly"
	"github.com/exactvol/exactvol/polytope"
	"github.com/exactvol/exactvol/rational"
)

func ExamplePolarize() {
	ctx := context.Background()
	h, _ := polar.Polarize(poly.Var(0).Mul(poly.Var(1)))
	fmt.Println(h(ctx, rational.Matrix{rational.Ints(1, 0), rational.Ints(0, 1)}))
	triangle, _ := polytope.NewSimplex(ctx, rational.Matrix{rational.Ints(0, 0), rational.Ints(1, 0), rational.Ints(0, 1)})
	fmt.Println(polar.IntegrateForm(ctx, triangle, 2, h))
	// Output:
	// 1/2 <nil>
	// 1/24 <nil>
}
