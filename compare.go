package exactvol

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/exactvol/exactvol/closed"
	"github.com/exactvol/exactvol/expr"
	"github.com/exactvol/exactvol/internal/symbolic"
)

// Outcome is how a claim fared.
type Outcome string

// The outcomes.
const (
	Proved  Outcome = "proved"  // an exact identity, or a proved sign
	Refuted Outcome = "refuted" // with a witness and the difference
	Agrees  Outcome = "agrees"  // numerically or at sample points, which is no proof
)

// Verdict is the result of testing a claim.
type Verdict struct {
	Outcome    Outcome
	Witness    string // the values of the symbols at which it is refuted
	Difference string // left side minus right side there
	Digits     int    // to which two numbers agree
	Samples    int    // points at which a claim with symbols held
	Numerical  bool   // the outcome rests on an error estimate
}

func (v Verdict) String() string {
	switch {
	case v.Outcome == Proved:
		return "proved"
	case v.Outcome == Refuted && v.Witness != "":
		return fmt.Sprintf("refuted: at %s the difference is %s", v.Witness, v.Difference)
	case v.Outcome == Refuted && v.Numerical:
		return fmt.Sprintf("refuted: the difference is %s, over ten times the estimated error", v.Difference)
	case v.Outcome == Refuted:
		return "refuted: the difference is " + v.Difference
	case v.Samples > 0:
		return fmt.Sprintf("agrees at %d sample points; this is no proof", v.Samples)
	}
	return fmt.Sprintf("agrees numerically to %d digits; this is no proof", v.Digits)
}

// Equals tests whether v equals a formula, under the Symbols, Assume and Set of the options.
func (v Value) Equals(ctx context.Context, formula string, options *Options) (Verdict, error) {
	ctx, j, err := readOptions(ctx, options)
	if err != nil {
		return Verdict{}, err
	}
	right, err := j.parse(ctx, "the formula", formula)
	if err != nil {
		return Verdict{}, err
	}
	if text, ok := v.Exact(); ok && len(j.Symbols) > 0 {
		left, err := expr.Parse(ctx, text)
		if err != nil {
			return Verdict{}, err
		}
		verdict, err := j.compareSymbols(ctx, left, right, "=")
		return verdict, inPart("the formula", err)
	}
	if v.formula != "" {
		return Verdict{}, errors.New("the options do not name the symbols of this value")
	}
	number, err := expr.Value(ctx, right, nil)
	if err != nil {
		return Verdict{}, inPart("the formula", err)
	}
	return compareNumber(ctx, v.sub(Exactly(number)), v, "=")
}

// Compare tests left against right under a relation, one of = < <= > >=, and under
// the Symbols, Assume and Set of the options.
func Compare(ctx context.Context, left, relation, right string, options *Options) (Verdict, error) {
	ctx, j, err := readOptions(ctx, options)
	if err != nil {
		return Verdict{}, err
	}
	if !holds(relation, -1) && !holds(relation, 0) && !holds(relation, 1) {
		return Verdict{}, fmt.Errorf("unknown relation %q", relation)
	}
	a, aErr := j.parse(ctx, "the left side", left)
	b, bErr := j.parse(ctx, "the right side", right)
	if err := errors.Join(aErr, bErr); err != nil {
		return Verdict{}, err
	}
	if j.mentionsSymbol(a) || j.mentionsSymbol(b) {
		return j.compareSymbols(ctx, a, b, relation)
	}
	return compareAt(ctx, a, b, relation, symbolic.Sample{})
}

// holds reports whether a difference with that sign satisfies the relation.
func holds(relation string, sign int) bool {
	return relation == "<=" && sign <= 0 || relation == ">=" && sign >= 0 || relation == [3]string{"<", "=", ">"}[sign+1]
}

func compareAt(ctx context.Context, left, right *expr.Node, relation string, sample symbolic.Sample) (Verdict, error) {
	a, err := expr.Value(ctx, left, sample.Values)
	if err != nil {
		return Verdict{}, err
	}
	b, err := expr.Value(ctx, right, sample.Values)
	if err != nil {
		return Verdict{}, err
	}
	return compareNumber(ctx, Exactly(a.Sub(b)), Exactly(a), relation)
}

// compareNumber judges a difference; size is the left side, against which digits are counted.
func compareNumber(ctx context.Context, difference, size Value, relation string) (Verdict, error) {
	if !difference.numerical {
		sign, err := difference.number.Sign(ctx)
		if err == nil && holds(relation, sign) {
			return Verdict{Outcome: Proved}, nil
		}
		if err == nil {
			return refutation(ctx, difference)
		}
		if !errors.Is(err, closed.ErrUndecided) {
			return Verdict{}, err
		}
	}
	gap, err := difference.enclosure(ctx, 1024)
	if err != nil {
		return Verdict{}, err
	}
	if sign := gap.Widen(difference.error.Times(9)).Sign(); sign != 0 && !holds(relation, sign) {
		return refutation(ctx, difference)
	}
	scale, err := size.enclosure(ctx, 128)
	digits := (scale.Upper().Log2() - gap.Upper().Log2()) * math.Log10(2)
	if !(digits > 0) {
		digits = 0
	}
	return Verdict{Outcome: Agrees, Digits: int(min(digits, 300)), Numerical: true}, err
}

func refutation(ctx context.Context, difference Value) (Verdict, error) {
	v := Verdict{Outcome: Refuted, Numerical: difference.numerical}
	if text, ok := difference.Exact(); ok && len(text) <= 80 {
		v.Difference = text
		return v, nil
	}
	decimal, err := difference.Decimal(ctx, 6)
	v.Difference = decimal.Text
	return v, err
}

// witnessSamples is how many points are tried for a claim that is not proved.
const witnessSamples = 24

func (j *job) compareSymbols(ctx context.Context, left, right *expr.Node, relation string) (Verdict, error) {
	ring, err := j.ring(ctx)
	if err != nil {
		return Verdict{}, err
	}
	difference, err := ring.Evaluate(ctx, expr.New(expr.Sum, left, expr.New(expr.Negation, right)))
	if err != nil {
		return Verdict{}, err
	}
	proved, err := ring.Vanishes(ctx, difference)
	if proved = proved && holds(relation, 0); !proved && err == nil && relation != "=" {
		var sign int
		var strict bool
		sign, strict, err = ring.Sign(ctx, difference)
		proved = sign != 0 && holds(relation, sign) && (strict || strings.HasSuffix(relation, "="))
	}
	if proved || err != nil {
		return Verdict{Outcome: Proved}, err
	}
	held := 0
	for k := range 4 * witnessSamples {
		sample := ring.Sample(k)
		var verdict Verdict
		if verdict, err = compareAt(ctx, left, right, relation, sample); ctx.Err() != nil {
			return Verdict{}, ctx.Err()
		}
		if verdict.Witness = sample.Text; verdict.Outcome == Refuted {
			return verdict, err
		}
		if err == nil { // else a side is undefined there
			held++
		}
		if held == witnessSamples {
			break
		}
	}
	if held == 0 {
		return Verdict{}, fmt.Errorf("the two sides could not be compared at any sample point: %w", err)
	}
	return Verdict{Outcome: Agrees, Samples: held}, nil
}
