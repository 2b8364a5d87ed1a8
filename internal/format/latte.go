package format

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/exactvol/exactvol/internal/limit"
	"github.com/exactvol/exactvol/rational"
)

// readLattE reads LattE's files: the size, rows (b, -A) or scaled vertices (t, t·x),
// and for inequalities the lines "linearity" and "nonnegative".
func readLattE(ctx context.Context, text string, isVertices bool) (Polytope, error) {
	w := words(text)
	var notes []string
	for len(w) > 0 && !looksNumeric(w[0].text) {
		title := w[0]
		if strings.EqualFold(title.text, "linearity") || strings.EqualFold(title.text, "nonnegative") {
			return Polytope{}, fmt.Errorf("line %d: %s must follow the matrix", title.line, title.text)
		}
		for len(w) > 0 && w[0].line == title.line {
			w = w[1:]
		}
		notes = append(notes, fmt.Sprintf("line %d is text, and was skipped", title.line))
	}
	rows, columns, err := readShape(ctx, w, 1)
	if err != nil {
		return Polytope{}, err
	}
	end := slices.IndexFunc(w, func(x word) bool {
		return strings.EqualFold(x.text, "linearity") || strings.EqualFold(x.text, "nonnegative")
	})
	if end < 0 {
		end = len(w)
	}
	matrix, lines, err := readMatrix(ctx, w[2:end], rows, columns, w[0].line)
	if err != nil {
		return Polytope{}, err
	}
	var linear, nonnegative, indices []int
	for w = w[end:]; len(w) > 0 && err == nil; {
		switch keyword := strings.ToLower(w[0].text); {
		case keyword == "linearity" && !isVertices:
			indices, w, err = readIndices(w, len(matrix))
			linear = append(linear, indices...)
		case keyword == "nonnegative" && !isVertices:
			indices, w, err = readIndices(w, columns-1)
			nonnegative = append(nonnegative, indices...)
		default:
			err = fmt.Errorf("line %d: %.30q has no meaning after the matrix", w[0].line, w[0].text)
		}
	}
	p := fromConstraints(matrix, linear, nonnegative, columns-1)
	if isVertices && err == nil {
		p, err = fromGenerators(matrix, lines, nil, columns-1)
	}
	p.Notes = notes
	return p, err
}

// Listing names one of LattE's three ways to write an integrand.
type Listing int

// The listings, each a list of terms.
const (
	Monomials    Listing = iota // [coefficient, [exponents]]
	LinearForms                 // [coefficient, [power, [form]]]
	FormProducts                // [coefficient, [[power, [form]], ...]]
)

// nested is a number or a list.
type nested struct {
	number *big.Rat
	items  []nested
	offset int
}

// ReadListing returns LattE's listing of an integrand in dim variables as a formula.
// Decimal coefficients are read exactly.
func ReadListing(ctx context.Context, text string, listing Listing, dim int) (string, error) {
	r := listingReader{ctx: ctx, text: plain(text), dim: dim}
	all, err := r.read(0)
	if r.skipSpace(); err == nil && (r.at < len(r.text) || all.number != nil) {
		err = r.errorAt(r.at, errors.New("the integrand must be one list of terms"))
	}
	terms := []string{"0"}
	for i := 0; i < len(all.items) && err == nil; i++ {
		var term string
		term, err = r.term(all.items[i], listing)
		terms = append(terms, term)
	}
	return strings.Join(terms, "+"), err
}

type listingReader struct {
	ctx     context.Context
	text    string
	at, dim int
}

func (r *listingReader) errorAt(offset int, err error) error {
	before := r.text[:offset]
	return fmt.Errorf("line %d, column %d: %w", 1+strings.Count(before, "\n"), offset-strings.LastIndexByte(before, '\n'), err)
}

func (r *listingReader) skipSpace() {
	r.at = len(r.text) - len(strings.TrimLeft(r.text[r.at:], " \t\n"))
}

func (r *listingReader) accept(c byte) bool {
	r.skipSpace()
	found := r.at < len(r.text) && r.text[r.at] == c
	if found {
		r.at++
	}
	return found
}

func (r *listingReader) read(depth int) (n nested, err error) {
	r.skipSpace()
	if n.offset = r.at; depth > 5 {
		return n, r.errorAt(r.at, errors.New("the brackets go deeper than in any listing"))
	}
	if !r.accept('[') {
		for r.at < len(r.text) && !strings.ContainsRune("[], \t\n", rune(r.text[r.at])) {
			r.at++
		}
		if n.number, err = rational.Parse(r.ctx, r.text[n.offset:r.at]); err != nil {
			return n, r.errorAt(n.offset, err)
		}
		return n, nil
	}
	for !r.accept(']') {
		if len(n.items) > 0 && !r.accept(',') {
			return n, r.errorAt(r.at, errors.New(`a comma or "]" is expected`))
		}
		item, err := r.read(depth + 1)
		if n.items = append(n.items, item); err != nil {
			return n, err
		}
	}
	return n, nil
}

func (r *listingReader) term(t nested, listing Listing) (string, error) {
	if len(t.items) != 2 || t.items[0].number == nil || t.items[1].number != nil {
		return "", r.errorAt(t.offset, errors.New("a term must be [coefficient, [...]]"))
	}
	factors, parts := []string{t.items[0].number.RatString()}, t.items[1].items
	if listing == LinearForms {
		parts = t.items[1:]
	} else if listing == Monomials && len(parts) != r.dim {
		return "", r.errorAt(t.offset, fmt.Errorf("the term has %d exponents, but the polytope has dimension %d", len(parts), r.dim))
	}
	for i, part := range parts {
		base := "x" + strconv.Itoa(i+1)
		if listing != Monomials {
			if len(part.items) != 2 || len(part.items[1].items) != r.dim || slices.ContainsFunc(part.items[1].items, func(n nested) bool { return n.number == nil }) {
				return "", r.errorAt(part.offset, fmt.Errorf("a power of a form must be [power, [%d coefficients]]", r.dim))
			}
			summands := make([]string, r.dim)
			for k, c := range part.items[1].items {
				summands[k] = c.number.RatString() + "*x" + strconv.Itoa(k+1)
			}
			base, part = "("+strings.Join(summands, "+")+")", part.items[0]
		}
		if part.number == nil || !part.number.IsInt() || part.number.Sign() < 0 {
			return "", r.errorAt(part.offset, errors.New("an exponent must be a whole number, 0 or more"))
		}
		size, _ := part.number.Float64()
		if err := limit.Degree(r.ctx, size); err != nil {
			return "", r.errorAt(part.offset, err)
		}
		if size > 0 {
			factors = append(factors, base+"^"+part.number.RatString())
		}
	}
	return strings.Join(factors, "*"), nil
}
