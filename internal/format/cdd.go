package format

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// readCDD reads the Polyhedra format of cdd and lrs: anything, "begin", the size and
// number type, the matrix, "end", and options. Without a line that says otherwise,
// the rows are inequalities, or generators if the format is "ext".
func readCDD(ctx context.Context, text, format string) (Polytope, error) {
	w := words(text)
	begin := slices.IndexFunc(w, func(x word) bool { return x.first && strings.EqualFold(x.text, "begin") })
	if begin < 0 {
		return Polytope{}, errors.New(`there is no line "begin"`)
	}
	end := begin + slices.IndexFunc(w[begin:], func(x word) bool { return strings.EqualFold(x.text, "end") })
	if end < begin {
		return Polytope{}, fmt.Errorf(`line %d: the file stops before "end"`, w[len(w)-1].line)
	}
	rows, columns, err := readShape(ctx, w[begin+1:end], w[begin].line)
	if err != nil {
		return Polytope{}, err
	}
	body := w[begin+3 : end]
	if len(body) > 0 && isNumberType(body[0].text) {
		body = body[1:]
	}
	matrix, lines, err := readMatrix(ctx, body, rows, columns, w[begin].line)
	if err != nil {
		return Polytope{}, err
	}
	var linear, nonnegative []int
	isGenerators, outside := format == "ext", slices.Concat(w[:begin], w[end:])
	for i, x := range outside {
		alone := i+1 == len(outside) || outside[i+1].first
		switch keyword := strings.ToLower(x.text); {
		case !x.first:
		case keyword == "h-representation" || keyword == "v-representation" || keyword == "hull" && alone:
			if isGenerators = keyword[:2] != "h-"; format == "ext" && !isGenerators || format == "ine" && isGenerators {
				return Polytope{}, fmt.Errorf("line %d: %s contradicts the format %s", x.line, x.text, format)
			}
		case keyword == "linearity" || (keyword == "equality" || keyword == "partial_enum") && !alone && looksNumeric(outside[i+1].text):
			indices, _, err := readIndices(outside[i:], len(matrix))
			if linear = append(linear, indices...); err != nil {
				return Polytope{}, err
			}
		case keyword == "nonnegative" && alone: // lrs: every variable
			for k := range columns - 1 {
				nonnegative = append(nonnegative, k)
			}
		case keyword == "begin":
			return Polytope{}, fmt.Errorf("line %d: a second matrix begins; a file must hold one polytope", x.line)
		}
	}
	if isGenerators {
		return fromGenerators(matrix, lines, linear, columns-1)
	}
	return fromConstraints(matrix, linear, nonnegative, columns-1), nil
}
