package numeric

import (
	"math"
	"slices"
)

// lane is how many points pass through the code together.
const lane = 256

// columns evaluates p at many points, one instruction at a time.
func (p *Program) columns(x [][]float64, values []float64) {
	registers, _ := p.registers.Get().(*[][]float64)
	if registers == nil {
		registers = new([][]float64)
		for _, in := range p.code {
			*registers = append(*registers, slices.Repeat([]float64{in.rounded}, lane))
		}
	}
	defer p.registers.Put(registers)
	r := *registers
	for start := 0; start < len(values); start += lane {
		n := min(lane, len(values)-start)
		for i := range p.code {
			if in := &p.code[i]; in.op == opVariable {
				copy(r[i], x[in.variable][start:start+n])
			} else if in.op != opConstant {
				in.run(r[i][:n], r)
			}
		}
		copy(values[start:], r[len(r)-1][:n])
	}
}

func (in *instruction) run(out []float64, r [][]float64) {
	copy(out, r[in.args[0]])
	each := func(f func(float64) float64) {
		for k, x := range out {
			out[k] = f(x)
		}
	}
	fold := func(f func(x, y float64) float64) {
		for _, arg := range in.args[1:] {
			for k, y := range r[arg][:len(out)] {
				out[k] = f(out[k], y)
			}
		}
	}
	switch in.op {
	case opSum:
		fold(func(x, y float64) float64 { return x + y })
	case opProduct:
		fold(func(x, y float64) float64 { return x * y })
	case opNegation:
		each(func(x float64) float64 { return -x })
	case opIntPower:
		each(func(x float64) float64 { return intPower(x, in.exponent) })
	case opPower:
		fold(math.Pow)
	case "max":
		fold(math.Max)
	case "min":
		fold(math.Min)
	case "logsumexp":
		in.logSumExp(out, r)
	default:
		each(unary(in.op))
	}
}

func unary(function string) func(float64) float64 {
	switch function {
	case "exp":
		return math.Exp
	case "log":
		return math.Log
	case "sqrt":
		return math.Sqrt
	case "sin":
		return math.Sin
	case "cos":
		return math.Cos
	case "tan":
		return math.Tan
	case "atan":
		return math.Atan
	}
	return math.Abs
}

// logSumExp is m + log(1 + Σ exp(x - m)) over all x but the greatest, m.
func (in *instruction) logSumExp(out []float64, r [][]float64) {
	for k := range out {
		greatest, at := out[k], 0
		for i, arg := range in.args {
			if x := r[arg][k]; x > greatest {
				greatest, at = x, i
			}
		}
		rest := 0.0
		for i, arg := range in.args {
			if i != at {
				rest += math.Exp(r[arg][k] - greatest)
			}
		}
		out[k] = greatest + math.Log1p(rest)
	}
}
