package cli

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/exactvol/exactvol/cubature"
	"github.com/exactvol/exactvol/internal/format"
	"github.com/exactvol/exactvol/rational"
)

type ruleReport struct {
	Dim       int      `json:"dim"`
	Points    int      `json:"points"`
	Degree    int      `json:"degree"`
	Error     string   `json:"error"`
	NextError string   `json:"next_error"`
	Tolerance string   `json:"tolerance"`
	Negative  int      `json:"negative_weights"`
	Outside   int      `json:"outside"`
	Notes     []string `json:"notes,omitempty"`
}

func ruleCheckCommand(c *console) *cobra.Command {
	var (
		b         bounds
		tolerance string
		asJSON    bool
	)
	command := &cobra.Command{
		Use:     "check FILE",
		Short:   "Report the true degree and the largest moment error of a rule",
		Long:    "Report the true degree and the largest moment error of a rule for the standard simplex.\n\nEach row of FILE is a point and then its weight.",
		Example: "  exactvol rule conical --dim 2 --degree 5 --csv | exactvol rule check -",
		Args:    cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			r, err := supervise(command.Context(), c, &b, func(ctx context.Context) (*ruleReport, error) {
				text, err := readText(args[0], c.in)
				if err != nil {
					return nil, err
				}
				report, err := checkRule(ctx, text, tolerance)
				return report, inFile(args[0], err)
			})
			if err != nil {
				return err
			}
			if c.note(r.Notes...); asJSON {
				return c.print(jsonLine(r))
			}
			return c.print(fmt.Sprintf("degree %d\nlargest moment error %s, relative, within the tolerance %s\nat degree %d it is %s\n"+
				"%d points in dimension %d: %d with a negative weight, %d outside the simplex\n",
				r.Degree, r.Error, r.Tolerance, r.Degree+1, r.NextError, r.Points, r.Dim, r.Negative, r.Outside))
		},
	}
	command.Flags().StringVar(&tolerance, "tolerance", "", "the relative error up to which a moment counts as right (default: from the digits in the file)")
	command.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	b.register(command.Flags())
	return command
}

func checkRule(ctx context.Context, text, toleranceText string) (*ruleReport, error) {
	table, err := format.ReadTable(ctx, text)
	if err != nil {
		return nil, err
	}
	if len(table.Rows[0]) < 2 {
		return nil, errors.New("each row must hold a point and then its weight")
	}
	tolerance := roundingOf(table.Rows, text)
	if toleranceText != "" {
		if tolerance, err = constant(ctx, toleranceText); err != nil {
			return nil, fmt.Errorf("--tolerance: %w", err)
		}
	}
	rule, notes := ruleOf(table, tolerance)
	found, err := rule.Check(ctx, tolerance)
	if err != nil {
		return nil, err
	}
	short := func(x *big.Rat) string { return rational.Round(x, 2).String() }
	r := &ruleReport{
		Dim: len(rule.Points[0]), Points: len(rule.Points), Degree: found.Degree, Notes: append(table.Notes, notes...),
		Error: short(found.Error), NextError: short(found.NextError), Tolerance: short(tolerance),
	}
	for k, point := range rule.Points {
		if rule.Weights[k].Sign() < 0 {
			r.Negative++
		}
		if slices.MinFunc(point, (*big.Rat).Cmp).Sign() < 0 || rational.Sub(total(point), tolerance).Cmp(rational.Int(1)) > 0 {
			r.Outside++
		}
	}
	return r, nil
}

func total(v rational.Vector) *big.Rat {
	sum := new(big.Rat)
	for _, x := range v {
		sum.Add(sum, x)
	}
	return sum
}

// roundingOf returns a thousand units in the last of the most digits that a decimal
// in the file has, and 0 if the numbers are fractions or short enough to be exact.
func roundingOf(rows rational.Matrix, text string) *big.Rat {
	digits := 0
	for _, x := range slices.Concat(rows...) {
		if places, terminates := x.FloatPrec(); terminates && !strings.Contains(text, x.String()) {
			digits = max(digits, len(strings.Trim(strings.Replace(x.FloatString(places), ".", "", 1), "-0")))
		}
	}
	if digits < 5 {
		return new(big.Rat)
	}
	// 16 to 19 digits are most likely a float64, which has 15 good ones.
	if digits > 15 && digits < 20 {
		digits = 15
	}
	return rational.Pow(rational.Int(10), min(3-digits, -4))
}

// ruleOf reads the usual layouts: weights last or under a header "weight" or "w", points in
// Cartesian or barycentric coordinates, and weights that add up to the volume or to 1.
func ruleOf(table format.Table, tolerance *big.Rat) (rule cubature.Rule, notes []string) {
	at := slices.IndexFunc(table.Header, func(name string) bool {
		return slices.Contains([]string{"w", "weight", "weights"}, strings.ToLower(name))
	})
	if at < 0 {
		at = len(table.Rows[0]) - 1
	}
	isOne := func(x *big.Rat) bool {
		gap := rational.Sub(x, rational.Int(1))
		return gap.Abs(gap).Cmp(tolerance) <= 0
	}
	for _, row := range table.Rows {
		rule.Points, rule.Weights = append(rule.Points, slices.Concat(row[:at], row[at+1:])), append(rule.Weights, row[at])
	}
	if len(rule.Points[0]) > 1 && !slices.ContainsFunc(rule.Points, func(p rational.Vector) bool { return !isOne(total(p)) }) {
		notes = append(notes, "every point's coordinates add up to 1, so they are taken as barycentric")
		for k := range rule.Points {
			rule.Points[k] = rule.Points[k][1:]
		}
	}
	if dim := len(rule.Points[0]); dim > 1 && isOne(total(rule.Weights)) {
		notes = append(notes, "the weights add up to 1, so they are scaled to the simplex's volume")
		for k, w := range rule.Weights {
			rule.Weights[k] = rational.Quo(w, rational.Factorial(dim))
		}
	}
	return rule, notes
}
