// Package numeric compiles a formula for evaluation in float64, in big.Float and
// on intervals.
package numeric

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"
	"sync"

	"github.com/exactvol/exactvol/closed"
	"github.com/exactvol/exactvol/cubature"
	"github.com/exactvol/exactvol/expr"
)

// instruction computes one value from those of earlier instructions.
type instruction struct {
	op       string // a function's name, or one of the operations below
	args     []int
	variable int
	exponent int
	constant closed.Value
	rounded  float64
}

const (
	opVariable = "variable"
	opConstant = "constant"
	opSum      = "+"
	opProduct  = "*"
	opNegation = "-"
	opIntPower = "^n"
	opPower    = "^"
)

// Program is a compiled formula. It is safe for concurrent use.
type Program struct {
	ctx       context.Context
	code      []instruction
	variables map[string]int
	constants sync.Map // from a precision to the constants at it
	registers sync.Pool
}

// Compile compiles a formula whose names are the variables, numbered by Key.
// Constants are evaluated under ctx whenever a new precision is asked for.
func Compile(ctx context.Context, n *expr.Node, variables map[string]int) (*Program, error) {
	p := &Program{ctx: ctx, variables: variables}
	varying := map[*expr.Node]bool{}
	var mark func(n *expr.Node) bool
	mark = func(n *expr.Node) bool {
		_, varies := variables[expr.Key(n.Text)]
		varies = varies && n.Op == expr.Name
		for _, arg := range n.Args {
			varies = mark(arg) || varies
		}
		varying[n] = varies
		return varies
	}
	mark(n)
	_, err := compiler{p, varying}.compile(n)
	return p, err
}

// Function returns p as an integrand.
func (p *Program) Function() *cubature.Function {
	f := &cubature.Function{Columns: p.columns, Big: p.Big, Range: p.bounds, Smooth: true}
	for _, in := range p.code {
		f.Cost += float64(1 + len(in.args))
		switch in.op {
		case "abs", "max", "min":
			f.Smooth = false
		case "exp", "log", "sin", "cos", "tan", "atan", "logsumexp", opPower:
			f.Cost += float64(10 * len(in.args))
		}
	}
	return f
}

type compiler struct {
	*Program
	varying map[*expr.Node]bool
}

func (c compiler) emit(in instruction) (int, error) {
	c.code = append(c.code, in)
	return len(c.code) - 1, nil
}

func (c compiler) emitAll(op string, nodes []*expr.Node, compile func(*expr.Node) (int, error)) (int, error) {
	args := make([]int, len(nodes))
	for i, n := range nodes {
		var err error
		if args[i], err = compile(n); err != nil {
			return 0, err
		}
	}
	return c.emit(instruction{op: op, args: args})
}

func (c compiler) constant(n *expr.Node) (int, error) {
	value, err := expr.Value(c.ctx, n, nil)
	if err != nil {
		return 0, err
	}
	rounded, err := approximate(c.ctx, value, 64)
	if err != nil {
		return 0, n.Locate(err)
	}
	in := instruction{op: opConstant, constant: value}
	in.rounded, _ = rounded.Float64()
	return c.emit(in)
}

func (c compiler) compile(n *expr.Node) (int, error) {
	if !c.varying[n] {
		return c.constant(n)
	}
	switch n.Op {
	case expr.Name:
		return c.emit(instruction{op: opVariable, variable: c.variables[expr.Key(n.Text)]})
	case expr.Sum:
		return c.emitAll(opSum, n.Args, c.compile)
	case expr.Product:
		return c.emitAll(opProduct, n.Args, c.compile)
	case expr.Negation:
		return c.emitAll(opNegation, n.Args, c.compile)
	case expr.Reciprocal:
		return c.intPower(n.Args[0], -1)
	case expr.Power:
		if argument := c.exponentOf(n); argument != nil {
			return c.emitAll("exp", []*expr.Node{argument}, c.compile)
		}
		if q, err := expr.Rat(c.ctx, n.Args[1]); !c.varying[n.Args[1]] && err == nil && q.IsInt() && q.Num().BitLen() < 31 {
			return c.intPower(n.Args[0], int(q.Num().Int64()))
		}
		return c.emitAll(opPower, n.Args, c.compile)
	case expr.Call:
		if n.Text == "log" && c.isExponential(n.Args[0]) {
			return c.logarithm(n.Args[0])
		}
		if !slices.Contains([]string{"gamma", "factorial", "binomial"}, n.Text) {
			return c.emitAll(n.Text, n.Args, c.compile)
		}
	}
	return 0, n.Locate(fmt.Errorf("%s takes only constants", n.Text))
}

func (c compiler) intPower(base *expr.Node, exponent int) (int, error) {
	arg, err := c.compile(base)
	if err != nil {
		return 0, err
	}
	return c.emit(instruction{op: opIntPower, args: []int{arg}, exponent: exponent})
}

// exponentOf returns a if n is exp(a) or e^a, and else nil.
func (c compiler) exponentOf(n *expr.Node) *expr.Node {
	switch {
	case n.Op == expr.Call && n.Text == "exp":
		return n.Args[0]
	case n.Op == expr.Power && !c.varying[n.Args[0]] && n.Args[0].Op == expr.Name && (n.Args[0].Text == "e" || n.Args[0].Text == "E"):
		return n.Args[1]
	}
	return nil
}

// isExponential reports whether n is built from exponentials and positive numbers
// by sums, products and quotients, so that its logarithm needs no exponential
// that could overflow.
func (c compiler) isExponential(n *expr.Node) bool {
	switch n.Op {
	case expr.Number:
		return n.Value.Sign() > 0
	case expr.Sum, expr.Product, expr.Reciprocal:
		return !slices.ContainsFunc(n.Args, func(arg *expr.Node) bool { return !c.isExponential(arg) })
	}
	return c.exponentOf(n) != nil
}

func (c compiler) logarithm(n *expr.Node) (int, error) {
	switch n.Op {
	case expr.Number:
		return c.constant(&expr.Node{Op: expr.Call, Text: "log", Args: []*expr.Node{n}})
	case expr.Sum:
		return c.emitAll("logsumexp", n.Args, c.logarithm)
	case expr.Product:
		return c.emitAll(opSum, n.Args, c.logarithm)
	case expr.Reciprocal:
		return c.emitAll(opNegation, n.Args, c.logarithm)
	}
	return c.compile(c.exponentOf(n))
}

// approximate is Float, but content with an enclosure's center where rounding is undecided.
func approximate(ctx context.Context, v closed.Value, prec uint) (*big.Float, error) {
	x, err := v.Float(ctx, prec)
	if err != nil {
		x, _, err = v.Enclosure(ctx, 2*prec)
	}
	return x, err
}

func intPower(x float64, n int) float64 {
	switch n {
	case -1:
		return 1 / x
	case 2:
		return x * x
	}
	return math.Pow(x, float64(n))
}
