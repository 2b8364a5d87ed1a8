package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/exactvol/exactvol"
	"github.com/exactvol/exactvol/internal/format"
	"github.com/exactvol/exactvol/polytope"
	"github.com/exactvol/exactvol/rational"
)

// latteRequest is the options of LattE's integrate that have a meaning here.
type latteRequest struct {
	bounds
	valuation, redundancy, dilation    string
	triangulate, cones, all, cdd, vrep bool
	listings                           [3]string // the files, by format.Listing
}

func latteCommand(c *console) *cobra.Command {
	r := &latteRequest{}
	command := &cobra.Command{
		Use:     "latte [OPTIONS] FILE",
		Short:   "Stand in for LattE's integrate",
		Long:    "Stand in for LattE's integrate, with its options and the layout of its output.\nThe program does this by itself when it is called under the name integrate.",
		Example: "  exactvol latte --valuation=integrate --monomials=f.txt p.latte\n  exactvol latte --valuation=volume --triangulate --cdd p.ine",
		Args:    cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			a, err := supervise(command.Context(), c, &r.bounds, func(ctx context.Context) (*answer, error) { return r.run(ctx, args[0], c) })
			if err != nil {
				return err
			}
			return a.show(c, &request{})
		},
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVar(&r.valuation, "valuation", "", "volume or integrate")
	flags.BoolVar(&r.triangulate, "triangulate", false, "work over a triangulation")
	flags.BoolVar(&r.cones, "cone-decompose", false, "work over the vertex cones")
	flags.BoolVar(&r.all, "all", false, "do both, and fail if they differ")
	flags.BoolVar(&r.cdd, "cdd", false, "FILE is in cdd's format")
	flags.BoolVar(&r.vrep, "vrep", false, "FILE holds vertices in LattE's format")
	flags.StringVar(&r.dilation, "dilation", "1", "scale the polytope by this factor")
	flags.StringVar(&r.redundancy, "redundancy-check", "none", "none, cddlib or full-cddlib; redundant rows do no harm in any case")
	flags.StringVar(&r.listings[format.Monomials], "monomials", "", "a file with [[coefficient, [exponents]], ...]")
	flags.StringVar(&r.listings[format.LinearForms], "linear-forms", "", "a file with [[coefficient, [power, [form]]], ...]")
	flags.StringVar(&r.listings[format.FormProducts], "product-linear-forms", "", "a file with [[coefficient, [[power, [form]], ...]], ...]")
	r.register(flags)
	command.MarkFlagsMutuallyExclusive("monomials", "linear-forms", "product-linear-forms")
	command.SetFlagErrorFunc(func(_ *cobra.Command, err error) error {
		return fmt.Errorf("this stand-in for LattE lacks that option: %w", err)
	})
	return command
}

func (r *latteRequest) read(ctx context.Context, path string, c *console) (p format.Polytope, formula string, err error) {
	listing := slices.IndexFunc(r.listings[:], func(path string) bool { return path != "" })
	switch {
	case r.valuation != "" && r.valuation != "volume" && r.valuation != "integrate":
		return p, "", fmt.Errorf("this stand-in for LattE lacks --valuation=%s: it has volume and integrate", r.valuation)
	case !slices.Contains([]string{"none", "cddlib", "full-cddlib"}, r.redundancy):
		return p, "", fmt.Errorf("this stand-in for LattE lacks --redundancy-check=%s", r.redundancy)
	case r.valuation == "integrate" && listing < 0 || r.valuation == "volume" && listing >= 0:
		return p, "", errors.New("--valuation=integrate, and only that, needs --monomials, --linear-forms or --product-linear-forms")
	}
	name := "hrep"
	if r.cdd {
		name = "cdd"
	} else if r.vrep {
		name = "vrep"
	}
	if p, _, err = readPolytope(ctx, path, name, c.in); err != nil {
		return p, "", err
	}
	factor, err := rational.Parse(ctx, r.dilation)
	if err != nil || factor.Sign() <= 0 {
		return p, "", fmt.Errorf("--dilation must be a positive number, not %q", r.dilation)
	}
	for _, point := range p.Points {
		for i := range point {
			point[i] = rational.Mul(point[i], factor)
		}
	}
	for _, row := range slices.Concat(p.Inequalities, p.Equations) {
		row[0] = rational.Mul(row[0], factor)
	}
	if listing < 0 {
		return p, "", nil
	}
	text, err := readText(r.listings[listing], c.in)
	if err != nil {
		return p, "", err
	}
	formula, err = format.ReadListing(ctx, text, format.Listing(listing), p.Dim)
	return p, formula, inFile(r.listings[listing], err)
}

// run keeps LattE's layout, which clients parse: the answer is on the fifth line
// from the end, and the first line with "Decimal" has its value.
func (r *latteRequest) run(ctx context.Context, path string, c *console) (*answer, error) {
	start := time.Now()
	p, formula, err := r.read(ctx, path, c)
	if err != nil {
		return nil, err
	}
	// LattE measures a flat polytope's volume in its lattice, and integrates over none.
	heading, options := "Integration", exactvol.Options{}
	if formula == "" {
		heading, formula, options.Measure = "Volume", "1", exactvol.Lattice
	}
	var kinds []polytope.Kind
	if r.triangulate || r.all {
		kinds = append(kinds, polytope.Triangulate)
	}
	if r.cones || r.all {
		kinds = append(kinds, polytope.Cones)
	}
	if kinds == nil {
		kinds = append(kinds, polytope.Auto)
	}
	a, text := &answer{}, &strings.Builder{}
	var first string
	for i, kind := range kinds {
		began := time.Now()
		options.Decompose = kind
		result, err := exactvol.Integrate(ctx, formula, domainOf(p), &options)
		if err != nil {
			return nil, err
		}
		exact, _ := result.Rat() // a polynomial's integral is rational
		if i == 0 {
			first, a.Notes = exact.RatString(), result.Notes
		} else if first != exact.RatString() {
			return nil, &exactvol.MismatchError{First: string(kinds[0]), Second: string(kind), Difference: first + " - " + exact.RatString()}
		}
		fmt.Fprintf(text, "%s (decomposition: %s)\n     Answer: %s\n     Decimal: %s\n     Time: %.2f sec\n", heading, kind, first, rational.Round(exact, 32), time.Since(began).Seconds())
	}
	a.table = fmt.Sprintf("%sComputational time\n     Total time: %.2f sec\n", text, time.Since(start).Seconds())
	return a, nil
}
