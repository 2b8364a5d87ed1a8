package taylor_test

import (
	"context"
	"fmt"

	"github.com/exactvol/exactvol/poly"
	"github.com/exactvol/exactvol/polytope"
	"github.com/exactvol/exactvol/rational"
	"github.com/exactvol/exactvol/taylor"
)

func ExampleIntegrate() {
	ctx := context.Background()
	square, _ := polytope.Hull(ctx, rational.Matrix{rational.Ints(0, 0), rational.Ints(1, 0), rational.Ints(0, 1), rational.Ints(1, 1)})
	faces, _ := square.Decompose(polytope.Faces)
	// (x + y)^10, never expanded.
	f := poly.Composite{Outer: poly.Var(0), Forms: []poly.Poly{poly.Affine(rational.Ints(0, 1, 1))}}
	f.Outer, _ = f.Outer.Pow(ctx, 10)
	fmt.Println(taylor.Integrate(ctx, faces, f))
	// Output: 2047/66 <nil>
}
