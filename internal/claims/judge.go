package claims

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/exactvol/exactvol"
	"github.com/exactvol/exactvol/expr"
	"github.com/exactvol/exactvol/rational"
)

// estimate is a numerical result of the engine.
type estimate struct{ value, error *big.Rat }

// engine returns an integral or a relaxation's value. A numerical one becomes a
// name, so that its error can be followed through the formula around it.
func (r *run) engine(quantity string, f *expr.Node, points [][]*expr.Node) (*expr.Node, error) {
	formula, vertices := f.String(), pointsText(points)
	at := slices.Index([]string{"integrate", "perspective", "naive", "cutoff", "ratio"}, quantity)
	key := fmt.Sprint(at > 0, formula, vertices, r.options)
	if r.results[key] == nil {
		if len(r.results) > 64 {
			clear(r.results)
		}
		if at == 0 {
			result, err := exactvol.Integrate(r.ctx, formula, exactvol.Vertices(vertices), &r.options)
			if err != nil {
				return nil, err
			}
			r.results[key] = []*exactvol.Value{&result.Value}
		} else {
			result, err := exactvol.Relax(r.ctx, formula, exactvol.Vertices(vertices), &r.options)
			if err != nil {
				return nil, err
			}
			r.results[key] = []*exactvol.Value{nil, result.Perspective, result.Naive, result.Cutoff, result.Ratio}
		}
	}
	v := r.results[key][at]
	if v == nil {
		return nil, fmt.Errorf("the %s value of %.60s is undefined", quantity, formula)
	}
	if text, ok := v.Exact(); ok {
		return expr.Parse(r.ctx, text)
	}
	center, err := v.Float(r.ctx, uint(r.options.Digits)*4+128)
	if err != nil {
		return nil, err
	}
	spread := v.ErrorEstimate()
	if spread == nil {
		spread = new(big.Float).SetMantExp(center, 1-int(center.Prec()))
	}
	if spread.IsInf() {
		return nil, errors.New("the numerical value has no digit")
	}
	var e estimate
	e.value, _ = center.Rat(nil)
	e.error, _ = spread.Rat(nil)
	name := fmt.Sprintf("numerical %d", len(r.inexact))
	r.inexact[name] = e
	return &expr.Node{Op: expr.Name, Text: name}, nil
}

// approximate returns the value of a formula without symbols, and how far the errors
// of its numerical parts, taken ten times over, can move it.
func (r *run) approximate(n *expr.Node) (e estimate, err error) {
	values := map[string]*big.Rat{}
	for name, part := range r.inexact {
		values[name] = part.value
	}
	evaluate := func() (*big.Rat, error) {
		exact, err := expr.Value(r.ctx, n, values)
		if err != nil {
			return nil, err
		}
		rounded, err := exact.Float(r.ctx, uint(r.options.Digits)*4+256)
		if err != nil {
			return nil, err
		}
		x, _ := rounded.Rat(nil)
		return x, nil
	}
	if e.value, err = evaluate(); err != nil {
		return e, err
	}
	e.error = new(big.Rat)
	for name, part := range r.inexact {
		values[name] = rational.Add(part.value, rational.Mul(part.error, rational.Int(10)))
		moved, err := evaluate()
		if err != nil {
			return e, err
		}
		values[name] = part.value
		e.error.Add(e.error, moved.Abs(moved.Sub(moved, e.value)))
	}
	return e, nil
}

func (r *run) compare(c expr.Comparison, names *binding) (exactvol.Verdict, error) {
	clear(r.inexact)
	sides, err := r.expandAll([]*expr.Node{c.Left, c.Right}, names)
	if err != nil {
		return exactvol.Verdict{}, err
	}
	if len(r.inexact) == 0 {
		return exactvol.Compare(r.ctx, sides[0].String(), c.Relation, sides[1].String(), &r.options)
	}
	gap, err := r.approximate(expr.New(expr.Sum, sides[0], expr.New(expr.Negation, sides[1])))
	if err != nil {
		return exactvol.Verdict{}, err
	}
	isClear := new(big.Rat).Abs(gap.value).Cmp(gap.error) > 0
	if isClear && !strings.Contains(c.Relation, [3]string{"<", "", ">"}[gap.value.Sign()+1]) {
		return exactvol.Verdict{Outcome: exactvol.Refuted, Difference: rational.Round(gap.value, 3).String(), Numerical: true}, nil
	}
	return exactvol.Verdict{Outcome: exactvol.Agrees, Numerical: true}, nil
}

func (r *run) holds(s *statement, names *binding) (bool, error) {
	for _, c := range s.comparisons {
		if verdict, err := r.compare(c, names); err != nil || verdict.Outcome == exactvol.Refuted {
			return false, err
		}
	}
	return true, nil
}

func (r *run) find(s *statement, finding string) {
	if len(r.instance) > 0 {
		finding = "for " + strings.Join(r.instance, ", ") + ": " + finding
	}
	r.Findings = append(r.Findings, fmt.Sprintf("line %d, %s", s.line, finding))
}

// judge carries out check, false and limit.
func (r *run) judge(s *statement, names *binding) error {
	if s.keyword == "limit" {
		return r.judgeLimit(s, names)
	}
	for _, c := range s.comparisons {
		verdict, err := r.compare(c, names)
		if err != nil {
			return err
		}
		if verdict.Outcome == exactvol.Agrees || verdict.Numerical {
			r.Inexact++
		} else {
			r.Exact++
		}
		if verdict.Outcome == exactvol.Refuted {
			if r.find(s, verdict.String()); s.keyword == "check" {
				r.Status = Failed
			}
			r.refuted = true
			return nil
		}
	}
	if s.keyword == "false" {
		r.Status = Failed
		r.find(s, "this is said to be false, but was not refuted")
	}
	return nil
}

// judgeLimit asks that the distance to the limit never grows along the sequence,
// and ends within the tolerance. That is evidence, not a proof.
func (r *run) judgeLimit(s *statement, names *binding) error {
	tolerance, err := r.rational(s.tolerance, names)
	if err != nil {
		return err
	}
	var last *big.Rat
	err = r.forEach(s, names, func(names *binding, choice string) error {
		clear(r.inexact)
		n, err := r.expand(s.comparisons[0].Excess(), names)
		if err != nil {
			return err
		}
		gap, err := r.approximate(n)
		if err != nil {
			return err
		}
		r.Inexact++
		if gap.value.Abs(gap.value); last != nil && rational.Sub(gap.value, gap.error).Cmp(last) > 0 && r.Status != Failed {
			r.Status = Failed
			r.find(s, fmt.Sprintf("at %s the distance to the limit grows to %s", choice, rational.Round(gap.value, 3)))
		}
		last = rational.Add(gap.value, gap.error)
		return nil
	})
	if err == nil && last != nil && last.Cmp(tolerance) > 0 && r.Status != Failed {
		r.Status = Failed
		r.find(s, fmt.Sprintf("the sequence ends %s from the limit, beyond the tolerance", rational.Round(last, 3)))
	}
	return err
}
