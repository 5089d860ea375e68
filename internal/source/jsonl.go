package source

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/output/column"
	"github.com/optsweep/optsweep/report"
)

// headBytes is how much of a file decides its form.
const headBytes = 1024

// asJSON unpacks a file and tells whether it begins as JSON does. If so, the reader gives it in UTF-8. Unlike a table
// it is never held whole, since with histories it may run to gigabytes.
func asJSON(in *bufio.Reader) (content *bufio.Reader, isJSON bool, err error) {
	head, _ := in.Peek(headBytes)
	if bytes.HasPrefix(head, []byte("\x1f\x8b")) {
		unpacked, err := gzip.NewReader(in)
		if err != nil {
			return nil, false, err
		}
		in = bufio.NewReader(unpacked)
		head, _ = in.Peek(headBytes)
	}
	text := bytes.TrimLeft(bytes.ReplaceAll(head, []byte{0}, nil), "\xef\xbb\xbf\xff\xfe \t\r\n")
	text = bytes.TrimLeft(bytes.TrimPrefix(withoutRemarks(text), []byte("[")), " \t\r\n")
	if !bytes.HasPrefix(text, []byte("{")) {
		return in, false, nil
	}
	if head[0] < 0x80 && !bytes.Contains(head, []byte{0}) {
		return in, true, nil
	}
	encoding := unicode.UTF8
	if zero := bytes.IndexByte(head, 0); zero >= 0 {
		encoding = unicode.UTF16(unicode.Endianness(zero%2 == 1), unicode.IgnoreBOM)
	}
	return bufio.NewReader(transform.NewReader(in, unicode.BOMOverride(encoding.NewDecoder()))), true, nil
}

type object = map[string]json.RawMessage

// jsonLine is a line of a file, and what it holds.
type jsonLine struct {
	number  int
	text    []byte
	members object
	run     report.Run
	err     error
}

func (m *merger) readJSONL(content *bufio.Reader) error {
	rows, statuses := newRecords(content), m.newStatuses("")
	err := inParallel(func(yield func(jsonLine) bool) {
		for rows.Scan() {
			if text := rows.Bytes(); len(text) > 0 && !yield(jsonLine{number: rows.line, text: bytes.Clone(text)}) {
				return
			}
		}
	}, decode, func(line jsonLine) error {
		run, err := line.run, line.err
		if err == nil {
			run.Status, err = statuses.read(run.Status)
		}
		if err != nil {
			return m.mistake(line.number, "%v", err)
		}
		return m.add(line.number, run, line.relabelled)
	})
	if rows.Err() != nil { // which also explains a last line that is cut short
		return m.mistake(rows.line, "%v", rows.Err())
	} else if err != nil {
		return err
	}
	return statuses.finish()
}

func decode(line jsonLine) jsonLine {
	if !utf8.Valid(line.text) {
		line.err = errors.New("this line is not UTF-8 or UTF-16: save the file as UTF-8")
		return line
	}
	if json.Unmarshal(line.text, &line.members) != nil {
		line.text = quoteNonFinite(line.text)
		if err := json.Unmarshal(line.text, &line.members); err != nil {
			line.err = fmt.Errorf("want one whole JSON object for each run: %w", err)
			return line
		}
	}
	line.run, line.err = runOf(line.members)
	return line
}

func (line jsonLine) relabelled(run report.Run) []byte {
	// An earlier report's judgement is made anew. It is the last member of our own lines.
	text, judged := line.text, line.members[column.Solved]
	text, wasLast := bytes.CutSuffix(text, slices.Concat([]byte(`,"solved":`), judged, []byte("}")))
	if wasLast {
		text = append(text, '}')
	}
	if run.Solver == line.run.Solver && run.Problem == line.run.Problem && run.Status == line.run.Status && (judged == nil || wasLast) {
		return text
	}
	delete(line.members, column.Solved)
	for key, text := range map[string]string{"problem": run.Problem, "solver": run.Solver, "status": run.Status} {
		line.members[key], _ = json.Marshal(text) // a string always encodes
	}
	text, _ = json.Marshal(line.members) // as does what was decoded
	return text
}

var stringOrNonFinite = display.Pattern(`"(?:[^"\\]|\\.)*"|NaN|-?Infinity`)

// quoteNonFinite mends what Python's json module writes for these numbers, which is not JSON.
func quoteNonFinite(line []byte) []byte {
	return stringOrNonFinite().ReplaceAllFunc(line, func(match []byte) []byte {
		if match[0] == '"' {
			return match
		}
		return fmt.Appendf(nil, "%q", match)
	})
}
