package format

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// dropEmptyColumns removes the columns at either edge that no row of the body fills,
// unless the header names a coordinate there.
func dropEmptyColumns(preamble, body []record) {
	from, to := 1<<30, 0
	filling := body
	if last := len(preamble) - 1; last >= 0 && areShortNames(slices.DeleteFunc(slices.Clone(preamble[last].fields), func(f string) bool { return f == "" })) {
		filling = slices.Concat(preamble[last:], body)
	}
	for _, r := range filling {
		for i, field := range r.fields {
			if field != "" {
				from, to = min(from, i), max(to, i+1)
			}
		}
	}
	for _, records := range [][]record{preamble, body} {
		for i, r := range records {
			end := len(r.fields)
			for end > to && r.fields[end-1] == "" {
				end--
			}
			records[i].fields = r.fields[min(from, end):end]
		}
	}
}

var headerPatterns = sync.OnceValues(func() (index, short *regexp.Regexp) {
	return regexp.MustCompile(`(?i)^(|#|unnamed: ?0|index|idx|id|no\.?|nr\.?|row|name|label|point|vertex)$`), regexp.MustCompile(`^\pL_?\d*$`)
})

// areShortNames reports whether the fields are all such as x, y or x1, and so no title.
func areShortNames(fields []string) bool {
	_, shortName := headerPatterns()
	return !slices.ContainsFunc(fields, func(name string) bool { return !shortName.MatchString(name) })
}

// areLabels reports whether every row has a word, and no number, in the given column.
func areLabels(body []record, column int) bool {
	return !slices.ContainsFunc(body, func(r record) bool {
		return column >= len(r.fields) || r.fields[column] == "" || looksNumeric(r.fields[column][:1]) || looksNumeric(r.fields[column]) || isMissing(r.fields[column])
	})
}

func isMissing(field string) bool {
	return slices.Contains([]string{"nan", "inf", "-inf", "na", "n/a", "null"}, strings.ToLower(field))
}

func firstColumn(body []record) []string {
	column := make([]string, len(body))
	for i, r := range body {
		column[i] = r.fields[0]
	}
	return column
}

// readPreamble finds the header and the index column, and makes sure that nothing
// above the numbers is a damaged row of them.
func (t *Table) readPreamble(preamble, body *[]record) error {
	// pandas names the columns 0, 1, ... and leaves the index's name empty.
	if first := (*body)[0]; len(*preamble) == 0 && len(*body) > 1 && first.fields[0] == "" && countsUp(first.fields[1:], 0) && countsUp(firstColumn((*body)[1:]), 0) {
		*preamble, *body = append(*preamble, record{first.line, make([]string, len(first.fields))}), (*body)[1:]
	}
	width := len((*body)[0].fields)
	for _, r := range *preamble {
		numbers := 0
		for _, field := range r.fields {
			if looksNumeric(field) || isMissing(field) {
				numbers++
			}
		}
		if numbers > 0 && (len(r.fields) == width || 2*numbers > len(r.fields)) {
			return fmt.Errorf("line %d mixes numbers with other text: %.60q; mend it, or start it with # if it is a title", r.line, strings.Join(r.fields, " "))
		}
	}
	var header []string
	for _, r := range *preamble {
		if header = r.fields; len(header) != width || r.line != (*preamble)[len(*preamble)-1].line {
			t.Notes = append(t.Notes, fmt.Sprintf("line %d is text, and was skipped", r.line))
		}
	}
	column, isIndex := firstColumn(*body), width > 1 && areLabels(*body, 0)
	if len(header) > 0 && width > 1 {
		indexName, _ := headerPatterns()
		isIndex = isIndex || len(header) == width && indexName.MatchString(header[0])
		// R and a printed data frame give the index no place in the header.
		if len(header) == width-1 && (countsUp(column, 0) || countsUp(column, 1)) && len(header) > 1 && areShortNames(header) {
			header, isIndex, t.Notes = slices.Concat([]string{""}, header), true, t.Notes[:len(t.Notes)-1]
		}
	}
	if len(header) == width {
		t.Header = header
	} else if len(header) > 0 && !isIndex && areShortNames(header) {
		return fmt.Errorf("line %d names %d column(s), but the rows have %d; with decimal commas, separate the columns by semicolons", (*preamble)[len(*preamble)-1].line, len(header), width)
	}
	if width > 2 && areLabels(*body, width-1) {
		t.Notes, t.Header = append(t.Notes, "the last column is text, and was left out"), t.Header[:max(len(t.Header)-1, 0)]
		for i := range *body {
			(*body)[i].fields = slices.Delete((*body)[i].fields, width-1, width)
		}
	}
	if isIndex {
		t.Notes, t.Header = append(t.Notes, "the first column is an index or a label, and was left out"), t.Header[min(len(t.Header), 1):]
		for i := range *body {
			(*body)[i].fields = (*body)[i].fields[1:]
		}
	}
	return nil
}

func countsUp(fields []string, from int) bool {
	for i, field := range fields {
		if field != strconv.Itoa(from+i) {
			return false
		}
	}
	return true
}
