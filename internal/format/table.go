package format

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/exactvol/exactvol/internal/limit"
	"github.com/exactvol/exactvol/rational"
)

// Table is rows of numbers, and what stood around them.
type Table struct {
	Rows   rational.Matrix
	Header []string // one name for each column, or none
	Notes  []string // on each line or column that was left out
}

type record struct {
	line   int
	fields []string
}

// ReadTable reads numbers separated by commas, semicolons, tabs, bars or spaces, or
// a list in brackets. Titles, a header, comments, blank rows and an index column
// may come with them. A row that holds a number is read or refused, never skipped.
func ReadTable(ctx context.Context, text string) (Table, error) {
	lines := contentLines(plain(text))
	if len(lines) == 0 {
		return Table{}, errors.New("there is no row of numbers")
	}
	if isList(lines) {
		return readList(ctx, plain(text))
	}
	delimiter := chooseDelimiter(lines)
	var records []record
	for _, line := range lines {
		if fields := split(line.fields[0], delimiter); slices.ContainsFunc(fields, func(f string) bool { return f != "" }) {
			records = append(records, record{line.line, fields})
		}
	}
	first := slices.IndexFunc(records, func(r record) bool { return isData(r.fields) })
	if first < 0 {
		return Table{}, fmt.Errorf("there is no row of numbers; line %d is %.40q", lines[len(lines)-1].line, lines[len(lines)-1].fields[0])
	}
	var t Table
	preamble, body := records[:first], records[first:]
	dropEmptyColumns(preamble, body)
	if err := t.readPreamble(&preamble, &body); err != nil {
		return Table{}, err
	}
	return t, t.readBody(ctx, body, delimiter)
}

// contentLines returns each line that is no comment, as a record of one field.
func contentLines(text string) []record {
	var lines []record
	for i, line := range strings.Split(text, "\n") {
		trimmed := strings.TrimSpace(line)
		isComment := strings.HasPrefix(trimmed, "#") && !isSpreadsheetError(trimmed) || strings.HasPrefix(trimmed, "%") || strings.HasPrefix(trimmed, "//") || strings.HasPrefix(trimmed, "```")
		isRuler := strings.Contains(trimmed, "---") && strings.Trim(trimmed, "|-:+ ") == ""
		if trimmed != "" && !isComment && !isRuler && !strings.HasPrefix(trimmed, "sep=") {
			lines = append(lines, record{i + 1, []string{line}})
		}
	}
	return lines
}

func isSpreadsheetError(text string) bool {
	return slices.ContainsFunc([]string{"#N/A", "#VALUE!", "#DIV/0!", "#REF!", "#NUM!", "#NAME?", "#NULL!", "#,", "#;", "#\t", "####,", "####;"},
		func(prefix string) bool { return strings.HasPrefix(text, prefix) })
}

// chooseDelimiter returns the one under which the last lines have the most numbers
// and the fewest other fields. A space stands for any run of white space.
func chooseDelimiter(lines []record) byte {
	best, bestScore := byte(','), -1<<30
	for _, delimiter := range []byte("\t;,| ") {
		score := 0
		for _, line := range lines[max(len(lines)-20, 0):] {
			fields := slices.DeleteFunc(split(line.fields[0], delimiter), func(f string) bool { return f == "" })
			for _, field := range fields {
				if looksNumeric(field) && (len(fields) > 1 || !strings.Contains(field, ",")) && (delimiter != ' ' || field[len(field)-1] != ',') {
					score += 2
				}
			}
			if isData(fields) && len(fields) > 1 {
				score += 4
			}
		}
		if score > bestScore {
			best, bestScore = delimiter, score
		}
	}
	return best
}

func split(line string, delimiter byte) []string {
	switch delimiter {
	case ' ':
		line = strings.Join(strings.Fields(line), " ")
	case ',': // MATLAB ends a row with a semicolon
		line = strings.TrimSuffix(strings.TrimSpace(line), ";")
	}
	var fields []string
	start, quoted := 0, false
	for i := 0; i <= len(line); i++ {
		if i < len(line) && line[i] == '"' {
			quoted = !quoted
		} else if i == len(line) || line[i] == delimiter && !quoted {
			field := strings.TrimPrefix(strings.TrimSpace(line[start:i]), `="`)
			fields, start = append(fields, strings.TrimSpace(strings.Trim(field, `"'`))), i+1
		}
	}
	return fields
}

// looksNumeric reports whether a field is a number in shape, with a point or a comma.
func looksNumeric(field string) bool {
	field = strings.TrimLeft(strings.TrimLeft(field, "+-"), ".,")
	return field != "" && field[0] >= '0' && field[0] <= '9' && strings.Trim(field, "0123456789.,eE+-/") == ""
}

// isData reports whether the fields are numbers, perhaps with a label at either end.
func isData(fields []string) bool {
	fields = slices.DeleteFunc(slices.Clone(fields), func(f string) bool { return f == "" })
	if len(fields) > 2 && !looksNumeric(fields[0]) {
		fields = fields[1:]
	}
	if len(fields) > 2 && !looksNumeric(fields[len(fields)-1]) {
		fields = fields[:len(fields)-1]
	}
	return len(fields) > 0 && !slices.ContainsFunc(fields, func(f string) bool { return !looksNumeric(f) })
}

func (t *Table) readBody(ctx context.Context, body []record, delimiter byte) error {
	if err := limit.Dimension(ctx, float64(len(body[0].fields)-1)); err != nil {
		return err
	}
	if err := checkCommas(body, delimiter); err != nil {
		return err
	}
	for _, r := range body {
		if len(r.fields) != len(body[0].fields) {
			return fmt.Errorf("line %d has %d coordinate(s), but line %d has %d", r.line, len(r.fields), body[0].line, len(body[0].fields))
		}
		row := make([]*big.Rat, len(r.fields))
		for i, field := range r.fields {
			var err error
			if row[i], err = rational.Parse(ctx, strings.Replace(field, ",", ".", 1)); err != nil {
				return fmt.Errorf("line %d, field %d: %w", r.line, i+1, err)
			}
		}
		t.Rows = append(t.Rows, row)
	}
	return ctx.Err()
}

// checkCommas refuses commas inside numbers that might separate thousands. With
// semicolons between the fields they are decimal commas by convention.
func checkCommas(body []record, delimiter byte) error {
	var doubtful, comma, point string
	isDecimal := delimiter == ';'
	for _, r := range body {
		for _, field := range r.fields {
			whole, fraction, hasComma := strings.Cut(strings.TrimLeft(field, "+-"), ",")
			if point == "" && strings.Contains(field, ".") {
				point = fmt.Sprintf("%q on line %d", field, r.line)
			}
			if !hasComma {
				continue
			}
			if comma == "" {
				comma = fmt.Sprintf("%q on line %d", field, r.line)
			}
			if len(fraction) == 3 && len(whole) <= 3 && whole != "0" {
				doubtful = comma
			} else {
				isDecimal = true
			}
		}
	}
	switch {
	case comma != "" && point != "":
		return fmt.Errorf("%s has a comma and %s a point, so one of them may separate thousands; write the numbers without separators", comma, point)
	case doubtful != "" && !isDecimal:
		return fmt.Errorf("the comma in %s may be a decimal comma or separate thousands; write a point, or no separator", doubtful)
	}
	return nil
}
