package numeric

import "math"

type span struct{ low, high float64 }

var everything = span{math.Inf(-1), math.Inf(1)}

// bounds returns an interval that holds p's values on a box, up to rounding. It
// only steers the search for peaks, so no result rests on it.
func (p *Program) bounds(low, high []float64) (least, greatest float64) {
	r := make([]span, len(p.code))
	for i, in := range p.code {
		switch in.op {
		case opVariable:
			r[i] = span{low[in.variable], high[in.variable]}
		case opConstant:
			r[i] = span{in.rounded, in.rounded}
		default:
			r[i] = in.unarySpan(r[in.args[0]])
			for _, arg := range in.args[1:] {
				r[i] = in.binarySpan(r[i], r[arg])
			}
		}
		if math.IsNaN(r[i].low) || math.IsNaN(r[i].high) {
			r[i] = everything
		}
	}
	return r[len(r)-1].low, r[len(r)-1].high
}

func (s span) through(f func(float64) float64) span {
	a, b := f(s.low), f(s.high)
	return span{min(a, b), max(a, b)}
}

func (in *instruction) unarySpan(s span) span {
	straddles := s.low <= 0 && s.high >= 0
	switch in.op {
	case opNegation:
		return span{-s.high, -s.low}
	case opIntPower, "abs":
		f := math.Abs
		if in.op == opIntPower {
			f = func(x float64) float64 { return intPower(x, in.exponent) }
		}
		image := s.through(f)
		if straddles && in.exponent < 0 {
			return everything
		} else if straddles {
			image.low = min(image.low, 0)
		}
		return image
	case "sqrt", "log":
		return span{max(s.low, 0), s.high}.through(unary(in.op))
	case "exp", "atan":
		return s.through(unary(in.op))
	case "sin", "cos":
		middle, reach := unary(in.op)(s.low/2+s.high/2), (s.high-s.low)/2
		if math.IsNaN(middle) {
			return span{-1, 1}
		}
		return span{max(middle-reach, -1), min(middle+reach, 1)}
	case "tan":
		return everything
	}
	return s
}

func (in *instruction) binarySpan(s, t span) span {
	var f func(x, y float64) float64
	switch in.op {
	case opSum:
		f = func(x, y float64) float64 { return x + y }
	case opProduct:
		f = func(x, y float64) float64 { return x * y }
	case opPower:
		s.low, f = max(s.low, 0), math.Pow
	case "max":
		f = math.Max
	case "min":
		f = math.Min
	default:
		f = func(x, y float64) float64 { return max(x, y) + math.Log1p(math.Exp(-math.Abs(x-y))) }
	}
	a, b, c, d := f(s.low, t.low), f(s.low, t.high), f(s.high, t.low), f(s.high, t.high)
	return span{min(a, b, c, d), max(a, b, c, d)}
}
