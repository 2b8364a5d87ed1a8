package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math/big"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/exactvol/exactvol/cubature"
	"github.com/exactvol/exactvol/expr"
	. "github.com/exactvol/exactvol/internal/testkit"
	"github.com/exactvol/exactvol/rational"
)

var ctx = context.Background()

// acceptanceCase is one line of testdata/cases. Its values come from a separate implementation.
type acceptanceCase struct {
	Name, Encoding, Stdin, Stdout, Stderr string
	Args                                  []string
	Files                                 map[string]string
	Exit                                  int
	Want                                  map[string]expectation // by path in the JSON output
}

type expectation struct {
	Rational, Real, Near string
	Digits               int
	Rel                  json.Number
	Closed               bool
	Is                   json.RawMessage
	At                   [][2]json.RawMessage
	Moments              map[string]string
	Rule                 []json.Number
}

func invoke(stdin string, args ...string) (stdout, stderr string, status int) {
	var out, err bytes.Buffer
	status = run(ctx, args, &console{in: strings.NewReader(stdin), out: &out, err: &err})
	return out.String(), err.String(), status
}

func decode[T any](data []byte) T {
	v := new(T)
	return *Must(v, json.Unmarshal(data, v))
}

func TestAcceptanceCases(t *testing.T) {
	encodings := map[string]encoding.Encoding{
		"": unicode.UTF8, "utf-8": unicode.UTF8, "utf-8-sig": unicode.UTF8BOM, "cp1252": charmap.Windows1252, "utf-16": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
	}
	for _, path := range Must(filepath.Glob("../../testdata/cases/*.jsonl")) {
		for line := range bytes.Lines(Must(os.ReadFile(path))) {
			c := decode[acceptanceCase](line)
			t.Run(c.Name, func(t *testing.T) {
				t.Chdir(t.TempDir())
				for name, text := range c.Files {
					Must(0, os.WriteFile(name, Must(encodings[c.Encoding].NewEncoder().Bytes([]byte(text))), 0o644))
				}
				stdout, stderr, status := invoke(c.Stdin, c.Args...)
				matches := func(pattern, text string) bool {
					return regexp.MustCompile("(?is)" + strings.ReplaceAll(pattern, `\Z`, `\z`)).MatchString(text)
				}
				if status != c.Exit || !matches(c.Stdout, stdout) || !matches(c.Stderr, stderr) {
					t.Fatalf("status %d\n%s%s", status, stdout, stderr)
				}
				for path, want := range c.Want {
					got := json.RawMessage(stdout)
					for key := range strings.FieldsFuncSeq(path, func(r rune) bool { return r == '.' }) {
						got = decode[map[string]json.RawMessage](got)[key]
					}
					want.check(t, got)
				}
			})
		}
	}
}

func number(text string) *big.Rat { return Must(rational.Parse(ctx, text)) }

func checkNear(t *testing.T, got, want, tolerance *big.Rat) {
	t.Helper()
	if gap := rational.Sub(rational.Quo(got, want), rational.Int(1)); gap.Abs(gap).Cmp(tolerance) > 0 {
		t.Errorf("got %v, want %v", rational.Round(got, 40), rational.Round(want, 40))
	}
}

func evaluate(formula string, symbols map[string]string, digits int) *big.Rat {
	values := map[string]*big.Rat{}
	for name, text := range symbols {
		values[name] = number(text)
	}
	return number(Must(Must(expr.Value(ctx, Must(expr.Parse(ctx, formula)), values)).Decimal(ctx, digits)).String())
}

func (want expectation) check(t *testing.T, got json.RawMessage) {
	switch {
	case want.Is != nil:
		Equal(t, "value", string(got), string(want.Is))
	case want.Moments != nil:
		moments := map[string]string{}
		for _, m := range decode[[]struct {
			Exponents []int
			Exact     string
		}](got) {
			moments[strings.ReplaceAll(strings.Trim(fmt.Sprint(m.Exponents), "[]"), " ", ",")] = m.Exact
		}
		Equal(t, "moments", moments, want.Moments)
	case want.Rule != nil:
		table, rule := decode[ruleTable](got), cubature.Rule{}
		for k, point := range table.Points {
			rule.Points, rule.Weights = append(rule.Points, nil), append(rule.Weights, number(table.Weights[k]))
			for _, x := range point {
				rule.Points[k] = append(rule.Points[k], number(x))
			}
		}
		Equal(t, "degree", fmt.Sprint(Must(rule.Check(ctx, number(want.Rule[3].String()))).Degree), want.Rule[1].String())
	case want.Rational != "":
		Equal(t, "exact", *decode[value](got).Exact, want.Rational)
	case want.Near != "":
		checkNear(t, number(*decode[value](got).Decimal), number(want.Near), number(want.Rel.String()))
	case want.Real != "":
		v, rounded := decode[value](got), number(rational.Round(number(want.Real), want.Digits).String())
		Equal(t, "decimal", number(*v.Decimal), rounded)
		if Equal(t, "certified", v.Certified, true); want.Closed {
			Equal(t, "closed form", evaluate(*v.Exact, nil, want.Digits), rounded)
		}
	default:
		Equal(t, "the case has sample points", len(want.At) > 0, true)
		for _, at := range want.At {
			checkNear(t, evaluate(*decode[value](got).Exact, decode[map[string]string](at[0]), 45), number(decode[string](at[1])), number("1e-35"))
		}
	}
}
