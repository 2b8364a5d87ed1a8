package exactvol

import (
	"context"
	"errors"
	"math"
	"math/big"
	"slices"

	"github.com/exactvol/exactvol/closed"
	"github.com/exactvol/exactvol/internal/ball"
	"github.com/exactvol/exactvol/rational"
)

var half = big.NewRat(1, 2)

// Value is a result: an exact number, a numerical one with an error estimate, or a
// formula in symbols. It is immutable. The zero value is exactly 0.
type Value struct {
	number    closed.Value
	numerical bool
	error     ball.Mag
	ruleSum   bool // the number is a fixed rule's own result, wanted to every digit

	formula    string
	conditions []string
}

// ErrSymbolic reports a request for the digits of a formula in symbols.
var ErrSymbolic = errors.New("the value is a formula in symbols, and has no digits")

// Exactly returns the Value of an exact number.
func Exactly(x closed.Value) Value { return Value{number: x} }

// Exact returns v as a formula that is valid input again, and whether it has one.
func (v Value) Exact() (string, bool) {
	if v.formula != "" {
		return v.formula, true
	}
	if v.numerical || !v.number.HasFormula() {
		return "", false
	}
	return v.number.String(), true
}

// Conditions returns what a formula in symbols needs beyond the assumptions, such as "u != 0".
func (v Value) Conditions() []string { return slices.Clone(v.conditions) }

// Closed returns v, and whether it is an exact number.
func (v Value) Closed() (closed.Value, bool) { return v.number, !v.numerical && v.formula == "" }

// Rat returns v, and whether it is exactly a fraction.
func (v Value) Rat() (*big.Rat, bool) {
	if _, ok := v.Closed(); !ok {
		return nil, false
	}
	return v.number.Rat()
}

// ErrorEstimate returns the estimated absolute error of a numerical v, and nil for any other.
func (v Value) ErrorEstimate() *big.Float {
	if !v.numerical {
		return nil
	}
	return v.error.Float()
}

// Float returns v rounded to nearest at that many bits. For a numerical v see ErrorEstimate.
func (v Value) Float(ctx context.Context, prec uint) (*big.Float, error) {
	if v.formula != "" {
		return nil, ErrSymbolic
	}
	return v.number.Float(ctx, prec)
}

// Decimal is a Value in significant digits.
type Decimal struct {
	Text      string
	Certified bool   // Text is proved to be the true value, correctly rounded
	Error     string // if not: an estimate of how far Text is from the true value
	Short     bool   // fewer digits were reached than were asked for
	Reached   int
}

// Decimal returns v rounded to nearest, ties to even. A numerical v gets only the
// digits that its error estimate supports, except from a fixed rule, whose own
// result is what was asked for.
func (v Value) Decimal(ctx context.Context, digits int) (Decimal, error) {
	switch {
	case v.formula != "":
		return Decimal{}, ErrSymbolic
	case digits < 1:
		return Decimal{}, errors.New("at least one digit is needed")
	case !v.numerical:
		d, err := v.number.Decimal(ctx, digits)
		if !errors.Is(err, closed.ErrUndecided) {
			return Decimal{Text: d.String(), Certified: err == nil, Reached: digits}, err
		}
	}
	center, radius, err := v.number.Enclosure(ctx, uint(digits)*4+1024)
	if err != nil {
		return Decimal{}, err
	}
	if radius.IsInf() || v.error.IsInf() {
		return Decimal{Text: "0", Error: "inf", Short: true}, nil
	}
	spread := v.error.Add(ball.MagOf(radius))
	d, err := roundFloat(ctx, center, digits)
	if err != nil {
		return Decimal{}, err
	}
	reached := digits
	if center.Sign() == 0 && !spread.IsZero() {
		reached = 0
	} else if supported := float64(d.Exponent+1) - (spread.Log2()+1)*math.Log10(2); supported < float64(digits) {
		reached = int(max(supported, 0))
	}
	if reached < digits && !v.ruleSum {
		if !spread.Less(ball.MagOf(center)) {
			d = rational.Decimal{}
		} else if d, err = roundFloat(ctx, center, max(reached, 1)); err != nil {
			return Decimal{}, err
		}
	}
	shown, p := ball.Int(0), ball.Prec(center.Prec()+64)
	if mantissa, ok := new(big.Int).SetString(d.Digits, 10); ok {
		shown = p.Mul(ball.Big(mantissa), p.Pow(ball.Int(10), int64(d.Exponent+1-len(d.Digits))))
	}
	// The 5% keeps the two digits of the estimate from rounding down.
	total := p.Sub(shown, ball.Float(new(big.Float).Abs(center))).Upper().Add(spread).Times(1.05)
	bound, err := roundFloat(ctx, total.Float(), 2)
	return Decimal{Text: d.String(), Error: bound.String(), Short: !v.ruleSum && (reached < digits || !v.numerical), Reached: reached}, err
}

func roundFloat(ctx context.Context, x *big.Float, digits int) (rational.Decimal, error) {
	return fromFloat(ctx, x).Decimal(ctx, digits)
}

// fromFloat returns a finite x exactly. An extreme exponent stays a power, not a long integer.
func fromFloat(ctx context.Context, x *big.Float) closed.Value {
	var mantissa big.Float
	exponent := x.MantExp(&mantissa)
	if max(exponent, -exponent) < 1<<18 {
		exact, _ := x.Rat(nil)
		return closed.Rat(exact)
	}
	// 2^n = exp(n·log 2), with the product to 64 bits beyond those of x.
	p := ball.Prec(x.Prec() + 128)
	logarithm, _ := closed.Exp(ctx, closed.Rat(new(big.Rat).SetFrac(p.Mul(p.Log(ball.Int(2)), ball.Int(int64(exponent))).Quotient())))
	exact, _ := mantissa.Rat(nil)
	return logarithm.Scale(exact)
}

func (v Value) add(w Value) Value {
	return Value{number: v.number.Add(w.number), numerical: v.numerical || w.numerical, error: v.error.Add(w.error), ruleSum: v.ruleSum || w.ruleSum}
}

func (v Value) scale(c *big.Rat) Value {
	if c.Sign() == 0 {
		return Value{}
	}
	v.number, v.error = v.number.Scale(c), v.error.Mul(ball.Prec(64).Rat(c).Upper())
	return v
}

func (v Value) sub(w Value) Value { return v.add(w.scale(rational.Int(-1))) }

// enclosure returns a ball about v with its error estimate for a radius.
func (v Value) enclosure(ctx context.Context, prec uint) (ball.Ball, error) {
	for bits := prec; ; bits *= 4 {
		center, radius, err := v.number.Enclosure(ctx, bits)
		if err != nil {
			return ball.Unknown, err
		}
		b := ball.Float(center).Widen(ball.MagOf(radius))
		if b.GoodBits() > float64(prec)/2 || b.Radius().Times(1e3).Less(v.error) || b.Radius().IsZero() || bits > 1<<14 || !v.number.HasFormula() {
			return b.Widen(v.error), nil
		}
	}
}

// combine returns op(v, w): exactly if both are exact, and else on enclosures.
func (v Value) combine(ctx context.Context, w Value, digits int, exact func(a, b closed.Value) (closed.Value, error), op func(ball.Prec, ball.Ball, ball.Ball) ball.Ball) (Value, error) {
	if !v.numerical && !w.numerical {
		number, err := exact(v.number, w.number)
		return Value{number: number}, err
	}
	prec := uint(digits)*8 + 256
	a, aErr := v.enclosure(ctx, prec)
	b, bErr := w.enclosure(ctx, prec)
	if err := errors.Join(aErr, bErr); err != nil {
		return Value{}, err
	}
	center, err := op(ball.Prec(prec), a.Center(), b.Center()).Float()
	if err != nil {
		return Value{}, err
	}
	return Value{number: fromFloat(ctx, center), numerical: true, error: op(ball.Prec(prec), a, b).Radius(), ruleSum: v.ruleSum || w.ruleSum}, nil
}
