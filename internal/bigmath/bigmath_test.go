package bigmath_test

import (
	"errors"
	"math/big"
	"sync"
	"testing"

	"github.com/exactvol/exactvol/internal/ball"
	"github.com/exactvol/exactvol/internal/bigmath"
	. "github.com/exactvol/exactvol/internal/testkit"
)

func at200(x float64) *big.Float { return big.NewFloat(x).SetPrec(200) }

func check(t *testing.T, name string, got *big.Float, want ball.Ball) {
	t.Helper()
	if good := want.Upper().Log2() - ball.Prec(9000).Sub(ball.Float(got), want).Upper().Log2(); good < float64(got.Prec()-2) {
		t.Errorf("%s has %.0f good bits of %d", name, good, got.Prec())
	}
}

func TestExpWhereTheLibrarysGuessIsSubnormal(t *testing.T) {
	for _, x := range []float64{-740, -745, -1490, 1e-30, 1e9} {
		check(t, "Exp", Must(bigmath.Exp(at200(x))), ball.Prec(400).Exp(ball.Float(at200(x))))
	}
}

func TestLogNearOneAndFarFromIt(t *testing.T) {
	for _, x := range []*big.Float{at200(1).Add(at200(1), at200(0x1p-150)), at200(1).Sub(at200(1), at200(0x1p-150)), at200(1e300), at200(1e-300)} {
		check(t, "Log", Must(bigmath.Log(x)), ball.Prec(1000).Log(ball.Float(x)))
	}
}

func TestPow(t *testing.T) {
	check(t, "Pow", Must(bigmath.Pow(at200(2), at200(-1074.5))), ball.Prec(400).Sqrt(ball.Int(2)).Shift(-1075))
}

func TestBadArgumentsAreErrors(t *testing.T) {
	_, logErr := bigmath.Log(at200(-1))
	_, powErr := bigmath.Pow(at200(-1), at200(0.5))
	_, expErr := bigmath.Exp(at200(3e9))
	Equal(t, "errors", []bool{errors.Is(logErr, bigmath.ErrDomain), errors.Is(powErr, bigmath.ErrDomain), errors.Is(expErr, bigmath.ErrRange)}, []bool{true, true, true})
}

func TestConcurrentCallsAboveTheCachedPi(t *testing.T) {
	var group sync.WaitGroup
	for i := range uint(8) {
		group.Go(func() {
			x := big.NewFloat(3).SetPrec(1100 + 200*i)
			check(t, "Exp(Log)", Must(bigmath.Exp(Must(bigmath.Log(x)))), ball.Int(3))
		})
	}
	group.Wait()
}
