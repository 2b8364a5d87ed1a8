package numeric

import (
	"errors"
	"fmt"
	"math/big"

	"github.com/exactvol/exactvol/closed"
	"github.com/exactvol/exactvol/internal/ball"
	"github.com/exactvol/exactvol/internal/bigmath"
)

// Big evaluates p at about that precision. Intermediate values are the centers
// of balls, whose exponents do not overflow.
func (p *Program) Big(x []*big.Float, prec uint) (*big.Float, error) {
	constants, err := p.constantsAt(prec)
	if err != nil {
		return nil, err
	}
	r := append([]ball.Ball(nil), constants...)
	for i := range p.code {
		switch in := &p.code[i]; in.op {
		case opConstant:
		case opVariable:
			r[i] = ball.Float(x[in.variable])
		default:
			if r[i], err = in.runBig(ball.Prec(prec), r); err != nil {
				return nil, err
			}
			if r[i].Radius().IsInf() {
				return nil, closed.ErrRange
			}
			r[i] = r[i].Center()
		}
	}
	result := r[len(r)-1]
	if result.Upper().Log2() < big.MinExp/2 {
		return new(big.Float), nil
	}
	if result.Upper().Log2() > big.MaxExp/2 {
		return nil, closed.ErrRange
	}
	return result.Float()
}

func (p *Program) constantsAt(prec uint) ([]ball.Ball, error) {
	if known, ok := p.constants.Load(prec); ok {
		return known.([]ball.Ball), nil
	}
	constants := make([]ball.Ball, len(p.code))
	for i, in := range p.code {
		if in.op == opConstant {
			x, err := approximate(p.ctx, in.constant, prec)
			if err != nil {
				return nil, err
			}
			constants[i] = ball.Float(x)
		}
	}
	p.constants.Store(prec, constants)
	return constants, nil
}

func (in *instruction) runBig(p ball.Prec, r []ball.Ball) (ball.Ball, error) {
	x := r[in.args[0]]
	switch in.op {
	case opSum, opProduct, "max", "min":
		for _, arg := range in.args[1:] {
			x = combine(p, in.op, x, r[arg])
		}
		return x, nil
	case opNegation:
		return x.Neg(), nil
	case "abs":
		return combine(p, "max", x, x.Neg()), nil
	case opIntPower:
		if in.exponent < 0 && x.Sign() == 0 {
			return x, closed.ErrDivisionByZero
		}
		return p.Pow(x, int64(in.exponent)), nil
	case opPower:
		return power(p, x, r[in.args[1]])
	case "sqrt":
		if x.Sign() <= 0 {
			return power(p, x, ball.Int(1).Shift(-1))
		}
		return p.Sqrt(x), nil
	case "exp":
		return p.Exp(x), nil // many times faster than bigfloat's; see BenchmarkExp in package ball
	case "log":
		return logarithm(p, x)
	case "logsumexp":
		for _, arg := range in.args[1:] {
			x = combine(p, "max", x, r[arg])
		}
		sum := ball.Int(0)
		for _, arg := range in.args {
			sum = p.Add(sum, p.Exp(p.Sub(r[arg], x).Center()))
		}
		rest, err := logarithm(p, sum)
		return p.Add(x, rest), err
	case "atan":
		return p.Atan(x), nil
	}
	sin, cos := p.SinCos(x)
	switch in.op {
	case "sin":
		return sin, nil
	case "cos":
		return cos, nil
	}
	return p.Quo(sin, cos.Center()), nil
}

func combine(p ball.Prec, op string, x, y ball.Ball) ball.Ball {
	switch {
	case op == opSum:
		return p.Add(x, y)
	case op == opProduct:
		return p.Mul(x, y)
	case (op == "max") == (p.Sub(x, y).Center().Sign() > 0):
		return x
	}
	return y
}

func logarithm(p ball.Prec, x ball.Ball) (ball.Ball, error) {
	if x.Center().Sign() <= 0 {
		return x, errors.New("the logarithm of a number that is negative or zero")
	}
	return viaFloat(p, x, bigmath.Log)
}

func power(p ball.Prec, x, y ball.Ball) (ball.Ball, error) {
	switch {
	case x.Sign() < 0:
		return x, fmt.Errorf("%w of a root or a real power", closed.ErrNegative)
	case x.Sign() == 0 && y.Sign() < 0:
		return x, closed.ErrDivisionByZero
	}
	exponent, err := y.Float()
	if err != nil {
		return x, err
	}
	return viaFloat(p, x, func(base *big.Float) (*big.Float, error) { return bigmath.Pow(base, exponent) })
}

func viaFloat(p ball.Prec, x ball.Ball, f func(*big.Float) (*big.Float, error)) (ball.Ball, error) {
	arg, err := x.Float()
	if err != nil {
		return x, err
	}
	result, err := f(arg.SetPrec(uint(p)))
	if err != nil {
		return x, err
	}
	return ball.Float(result), nil
}
