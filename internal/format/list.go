package format

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/exactvol/exactvol/expr"
	"github.com/exactvol/exactvol/rational"
)

// isList reports whether the lines are a list in brackets, or one line such as "1,1; 3,1".
func isList(lines []record) bool {
	first := strings.TrimSpace(lines[0].fields[0])
	if len(lines) == 1 && strings.Contains(first, ";") {
		return true
	}
	at := strings.IndexAny(first, "[{(")
	if at < 0 {
		return false
	}
	before := strings.TrimSpace(first[:at])
	after := strings.TrimLeft(first[at:], "[{( ")
	return before == "" && (first[0] != '(' || after == "" || strings.ContainsAny(after[:1], "0123456789+-.FR")) || strings.HasSuffix(before, "=") ||
		strings.HasSuffix(before, "array") || strings.HasSuffix(before, "Matrix")
}

func readList(ctx context.Context, text string) (Table, error) {
	if start := strings.Join(strings.Fields(text[:min(len(text), 200)]), ""); strings.HasPrefix(start, `[{"`) || strings.HasPrefix(start, `{"`) {
		return readJSON(ctx, text)
	}
	points, err := expr.ParsePoints(ctx, text)
	t := Table{Rows: make(rational.Matrix, len(points))}
	for k, point := range points {
		t.Rows[k] = make(rational.Vector, len(point))
		for i := 0; i < len(point) && err == nil; i++ {
			t.Rows[k][i], err = expr.Rat(ctx, point[i])
		}
	}
	return t, err
}

// readJSON reads an array of objects with the same keys, an object with one array of
// points, or a rule as this program prints it.
func readJSON(ctx context.Context, text string) (Table, error) {
	var object map[string]json.RawMessage
	if json.Unmarshal([]byte(text), &object) == nil {
		return readObject(ctx, object)
	}
	var records []map[string]json.RawMessage
	if err := json.Unmarshal([]byte(text), &records); err != nil || len(records) == 0 {
		return Table{}, fmt.Errorf("this is no JSON array of points: %w", err)
	}
	t := Table{Header: slices.SortedFunc(maps.Keys(records[0]), func(a, b string) int {
		if len(a) != len(b) {
			return len(a) - len(b)
		}
		return strings.Compare(a, b)
	})}
	indexName, _ := headerPatterns()
	t.Header = slices.DeleteFunc(t.Header, indexName.MatchString)
	t.Notes = []string{"the coordinates are " + strings.Join(t.Header, ", ")}
	for k, r := range records {
		if len(r) != len(records[0]) {
			return Table{}, fmt.Errorf("point %d does not have the keys of the first", k+1)
		}
		row := make(rational.Vector, len(t.Header))
		for i, key := range t.Header {
			var err error
			if row[i], err = rational.Parse(ctx, strings.Trim(string(r[key]), `"`)); err != nil {
				return Table{}, fmt.Errorf("point %d, key %q: %w", k+1, key, err)
			}
		}
		t.Rows = append(t.Rows, row)
	}
	return t, nil
}

func readObject(ctx context.Context, object map[string]json.RawMessage) (Table, error) {
	points := slices.Concat(object["points"], object["vertices"])
	if !strings.HasPrefix(string(points), "[") {
		return Table{}, errors.New(`a JSON object needs an array under "points" or "vertices"`)
	}
	t, err := readList(ctx, string(points))
	if err != nil || object["weights"] == nil {
		return t, err
	}
	weights, err := readList(ctx, "["+string(object["weights"])+"]")
	if err != nil || len(weights.Rows[0]) != len(t.Rows) {
		return Table{}, errors.Join(errors.New("there must be one weight for each point"), err)
	}
	t.Header = append(make([]string, len(t.Rows[0])), "weight")
	for k := range t.Rows {
		t.Rows[k] = append(t.Rows[k], weights.Rows[0][k])
	}
	return t, nil
}
