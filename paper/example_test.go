package paper_test

import (
	"context"
	"fmt"

	"github.com/exactvol/exactvol/paper"
	"github.com/exactvol/exactvol/rational"
)

func ExampleRatioBound() {
	ctx := context.Background()
	// In one dimension the bound is 2/(q+4).
	fmt.Println(paper.RatioBound(ctx, 1, rational.Int(3)))
	// Output: 2/7 <nil>
}

func ExampleEvenRatioBound() {
	ctx := context.Background()
	fmt.Println(paper.EvenRatioBound(ctx, 2, 6))
	// Output: 5/4028 <nil>
}
