package cli

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
)

// openOutput opens the file for a batch's results. To resume, it passes over the
// jobs whose results are there, and cuts off a last line that is not whole.
func (b *batch) openOutput(path string, resume bool) (*os.File, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o644)
	if err != nil {
		return nil, err
	}
	whole, err := b.skipDone(bufio.NewReader(file), resume)
	if err == nil {
		err = file.Truncate(whole)
	}
	if err == nil {
		_, err = file.Seek(whole, io.SeekStart)
	}
	if err != nil {
		return nil, errors.Join(inFile(path, err), file.Close())
	}
	return file, nil
}

// skipDone returns the length of the whole lines among the results.
func (b *batch) skipDone(results *bufio.Reader, resume bool) (whole int64, err error) {
	for number := 1; ; number++ {
		line, err := results.ReadBytes('\n')
		const opening = `{"id":`
		switch n := min(len(line), len(opening)); {
		case len(line) > 0 && !resume:
			return 0, errors.New("the file is not empty; add --resume to go on with it, or remove it")
		case string(line[:n]) != opening[:n]:
			return 0, fmt.Errorf("line %d is not the result of a job", number)
		case errors.Is(err, io.EOF):
			return whole, nil
		case err != nil:
			return 0, err
		}
		var done struct {
			ID      json.RawMessage
			Method  string
			Failure string
			Status  int
		}
		if json.Unmarshal(line, &done) != nil || done.Method+done.Failure == "" {
			return 0, fmt.Errorf("line %d is not the result of a job", number)
		}
		job, err := b.next()
		if err != nil {
			return 0, fmt.Errorf("line %d has no job in the input, so these are the results of another batch", number)
		}
		fields, _ := splitJob(job) // a bad job has its line too
		var id bytes.Buffer
		if json.Compact(&id, idOf(fields)) != nil || !bytes.Equal(id.Bytes(), done.ID) {
			return 0, fmt.Errorf("line %d has the id %s where the input has %s, so these are the results of another batch", number, done.ID, &id)
		}
		whole, b.status = whole+int64(len(line)), worse(b.status, (&answer{Failure: done.Failure, Status: done.Status}).batchStatus())
	}
}
