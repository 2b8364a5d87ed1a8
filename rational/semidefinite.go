package rational

import (
	"context"
	"fmt"
	"math/big"
	"slices"
)

// NegativeDirection returns an x with xᵀ·m·x < 0, or nil if the symmetric
// matrix m is positive semidefinite. It takes Schur complements until a pivot
// fails, and lifts the witness back through them.
func (m Matrix) NegativeDirection(ctx context.Context) (Vector, error) {
	n := len(m)
	if err := m.Check(n); err != nil {
		return nil, err
	}
	for i := range n {
		for j := range i {
			if m[i][j].Cmp(m[j][i]) != 0 {
				return nil, fmt.Errorf("the matrix is not symmetric at row %d, column %d", i+1, j+1)
			}
		}
	}
	a := m.Clone() // only the upper triangle is kept up to date
	for k := range n {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if a[k][k].Sign() > 0 {
			a.complement(k)
			continue
		}
		x := Zeros(n)
		if a[k][k].Sign() < 0 {
			x[k].SetInt64(1)
			return a.lift(x, k), nil
		}
		if j := k + slices.IndexFunc(a[k][k:], func(e *big.Rat) bool { return e.Sign() != 0 }); j > k {
			// With x_j = 1 the form is 2·x_k·a_kj + a_jj; make that -1.
			x[j].SetInt64(1)
			x[k].Quo(Add(a[j][j], Int(1)), Mul(a[k][j], Int(-2)))
			return a.lift(x, k), nil
		}
	}
	return nil, nil
}

func (m Matrix) complement(k int) {
	var term big.Rat
	for i := k + 1; i < len(m); i++ {
		if m[k][i].Sign() == 0 {
			continue
		}
		factor := Quo(m[k][i], m[k][k])
		for j := i; j < len(m); j++ {
			m[i][j].Sub(m[i][j], term.Mul(factor, m[k][j]))
		}
	}
}

// lift sets the first k entries of x so that the squares completed so far vanish.
func (m Matrix) lift(x Vector, k int) Vector {
	for i := k - 1; i >= 0; i-- {
		if m[i][i].Sign() == 0 {
			continue
		}
		for j := i + 1; j < len(m); j++ {
			x[i].Sub(x[i], Mul(m[i][j], x[j]))
		}
		x[i].Quo(x[i], m[i][i])
	}
	return x
}
