package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"
)

// batchVersion is the newest version of the job format, which a job may state under "version".
const batchVersion = "1"

// jobRunner runs a batch's jobs on one goroutine. It sets the same flags that the
// command line has, so the two cannot drift apart.
type jobRunner struct {
	commands map[string]*jobFlags
}

type jobFlags struct {
	request, defaults request
	flags             *pflag.FlagSet
}

func newJobRunner(b bounds) *jobRunner {
	runner := &jobRunner{map[string]*jobFlags{}}
	for _, name := range jobCommands {
		j := &jobFlags{request: request{command: name, f: "1"}, flags: pflag.NewFlagSet(name, pflag.ContinueOnError)}
		j.request.register(j.flags)
		j.request.bounds = b
		j.defaults, runner.commands[name] = j.request, j
	}
	return runner
}

func (r *jobRunner) runAll(ctx context.Context, c chunk) (result chunkResult) {
	var b strings.Builder
	for i, line := range c.lines {
		fields, err := splitJob(line)
		var a *answer
		if err == nil {
			a, err = r.run(ctx, fields)
		}
		if err != nil {
			a = &answer{Failure: fmt.Sprintf("line %d: %s", c.numbers[i], describe(err)), status: statusOf(err)}
		}
		a.ID, a.Status = idOf(fields), a.status
		b.WriteString(jsonLine(a))
		result.status = worse(result.status, a.batchStatus())
	}
	result.text = b.String()
	return result
}

func (a *answer) batchStatus() int {
	if a.Failure != "" {
		return exitBadInput
	}
	return a.Status
}

func idOf(fields map[string]json.RawMessage) json.RawMessage {
	if id := fields["id"]; id != nil {
		return id
	}
	return json.RawMessage("null")
}

// splitJob returns the keys of a job, as far as they could be read.
func splitJob(line string) (map[string]json.RawMessage, error) {
	fields, decoder := map[string]json.RawMessage{}, json.NewDecoder(strings.NewReader(line))
	if opening, err := decoder.Token(); err != nil || opening != json.Delim('{') {
		return fields, errors.New("a job must be one JSON object on one line")
	}
	for decoder.More() {
		key, err := decoder.Token()
		var raw json.RawMessage
		if err == nil {
			err = decoder.Decode(&raw)
		}
		if err != nil {
			return fields, fmt.Errorf("the job is not valid JSON after column %d: %w", decoder.InputOffset(), err)
		}
		name, _ := key.(string) // the decoder lets no other key through
		if fields[name] != nil {
			return fields, fmt.Errorf("the key %q is given twice; use an array for several values", name)
		}
		fields[name] = raw
	}
	if _, err := decoder.Token(); err != nil || int(decoder.InputOffset()) != len(line) {
		return fields, fmt.Errorf("the job is not valid JSON after column %d", decoder.InputOffset())
	}
	return fields, nil
}

func (r *jobRunner) run(ctx context.Context, fields map[string]json.RawMessage) (*answer, error) {
	j := r.commands[scalar(fields["command"])]
	if j == nil {
		return nil, fmt.Errorf(`"command" must be one of %s`, strings.Join(jobCommands, ", "))
	}
	j.request = j.defaults
	var formula []string
	for _, key := range slices.Sorted(maps.Keys(fields)) {
		raw := fields[key]
		switch flag := j.flags.Lookup(strings.ReplaceAll(key, "_", "-")); {
		case key == "id" || key == "command" || string(raw) == "null":
		case key == "version":
			if scalar(raw) != batchVersion {
				return nil, fmt.Errorf("the job is of version %s, and this release reads version %s", raw, batchVersion)
			}
		case key == "f":
			formula = []string{scalar(raw)}
		case flag == nil:
			return nil, fmt.Errorf("%s takes no key %q in a batch", j.request.command, key)
		default:
			values := flagValues(key, raw)
			if len(values) > 1 && !strings.HasPrefix(flag.Value.Type(), "stringA") && !strings.HasPrefix(flag.Value.Type(), "stringS") {
				return nil, fmt.Errorf("the key %q takes one value", key)
			}
			for _, text := range values {
				if err := flag.Value.Set(text); err != nil {
					return nil, fmt.Errorf("the key %q: %w", key, err)
				}
			}
		}
	}
	if err := j.request.takeFormula(formula); err != nil {
		return nil, fmt.Errorf(`%w under "f"`, err)
	}
	j.request.json = true
	ctx, cancel := j.request.apply(ctx)
	defer cancel()
	t, err := j.request.load(ctx, nil)
	if err != nil {
		return nil, err
	}
	return t.execute(ctx)
}

// scalar returns a JSON string's text, and anything else as it is written, so that 0.1 stays exact.
func scalar(raw json.RawMessage) string {
	text := string(raw)
	if len(text) > 1 && text[0] == '"' && !strings.Contains(text, `\`) {
		return text[1 : len(text)-1]
	}
	_ = json.Unmarshal(raw, &text) // it stays as written unless it is a string
	return text
}

// flagValues returns the values of a key: an array repeats the flag, and an object
// gives NAME=VALUE pairs. An array of points is one value.
func flagValues(key string, raw json.RawMessage) []string {
	var (
		values []string
		items  []json.RawMessage
		pairs  map[string]json.RawMessage
	)
	switch {
	case raw[0] == '{' && json.Unmarshal(raw, &pairs) == nil:
		for _, name := range slices.Sorted(maps.Keys(pairs)) {
			values = append(values, name+"="+scalar(pairs[name]))
		}
	case raw[0] == '[' && json.Unmarshal(raw, &items) == nil && len(items) > 0 && (key != "vertices" || isPointList(items[0])):
		for _, item := range items {
			values = append(values, scalar(item))
		}
	default:
		values = append(values, scalar(raw))
	}
	return values
}

func isPointList(raw json.RawMessage) bool {
	text := scalar(raw)
	return strings.ContainsAny(text, ";@") || strings.Count(text, "[") > 1
}

// pacer sizes chunks by how fast the workers take them.
type pacer struct {
	last    time.Time
	current int
}

func newPacer() *pacer { return &pacer{last: time.Now()} }

func (p *pacer) size() int {
	now := time.Now()
	if p.current = min(p.current+1, 64*chunkSize); now.Sub(p.last) > 50*time.Millisecond {
		p.current = 0
	}
	p.last = now
	return max(p.current/64, 1)
}
