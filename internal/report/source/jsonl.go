package source

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/optsweep/optsweep/internal/lazyregexp"
	"github.com/optsweep/optsweep/report"
)

// maxLine has room for a recorded point of ten million variables.
const maxLine = 512 << 20

// asJSON unpacks a file and tells whether it begins as JSON does. If so, the reader gives it in UTF-8. Unlike a table
// it is never held whole, since with histories it may run to gigabytes.
func asJSON(in *bufio.Reader) (content *bufio.Reader, isJSON bool, err error) {
	const enough = 256
	head, _ := in.Peek(enough)
	if bytes.HasPrefix(head, []byte("\x1f\x8b")) {
		unpacked, err := gzip.NewReader(in)
		if err != nil {
			return nil, false, err
		}
		in = bufio.NewReader(unpacked)
		head, _ = in.Peek(enough)
	}
	text := bytes.TrimLeft(bytes.ReplaceAll(head, []byte{0}, nil), "\xef\xbb\xbf\xff\xfe \t\r\n")
	if text = bytes.TrimLeft(bytes.TrimPrefix(text, []byte("[")), " \t\r\n"); !bytes.HasPrefix(text, []byte("{")) {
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

func (m *merger) readJSONL(content io.Reader) error {
	lines := bufio.NewScanner(content)
	lines.Buffer(make([]byte, 1<<16), maxLine)
	statuses, number := m.newStatuses(""), 0
	for lines.Scan() {
		number++
		line := bytes.TrimSpace(bytes.TrimPrefix(lines.Bytes(), []byte("\ufeff")))
		if len(line) == 0 {
			continue
		}
		if !utf8.Valid(line) {
			return m.mistake(number, "this line is not UTF-8 or UTF-16: save the file as UTF-8")
		}
		var members object
		if json.Unmarshal(line, &members) != nil {
			line = quoteNonFinite(line)
			if err := json.Unmarshal(line, &members); err != nil {
				return m.mistake(number, "want one whole JSON object on each line: %v", err)
			}
		}
		run, err := runOf(members)
		written := run
		if err == nil {
			run.Status, err = statuses.read(run.Status)
		}
		if err != nil {
			return m.mistake(number, "%v", err)
		}
		err = m.add(number, run, func(run report.Run) error {
			if run.Solver != written.Solver || run.Problem != written.Problem || run.Status != written.Status {
				for key, text := range map[string]string{"problem": run.Problem, "solver": run.Solver, "status": run.Status} {
					members[key], _ = json.Marshal(text) // a string always encodes
				}
				line, _ = json.Marshal(members) // as does what was just decoded
			}
			return m.export.WriteLine(line)
		})
		if err != nil {
			return err
		}
	}
	if err := lines.Err(); err != nil {
		return m.mistake(number+1, "%v", err)
	}
	return statuses.finish()
}

var stringOrNonFinite = lazyregexp.New(`"(?:[^"\\]|\\.)*"|NaN|-?Infinity`)

// quoteNonFinite mends what Python's json module writes for these numbers, which is not JSON.
func quoteNonFinite(line []byte) []byte {
	return stringOrNonFinite().ReplaceAllFunc(line, func(match []byte) []byte {
		if match[0] == '"' {
			return match
		}
		return fmt.Appendf(nil, "%q", match)
	})
}

// runOf reads a line of ours, or one like it. Any number at the top level is a figure.
func runOf(members object) (run report.Run, err error) {
	run.Start, run.Figures = standardStart, make(map[string]float64, len(members))
	texts := map[string]*string{
		"problem": &run.Problem, "start": &run.Start, "solver": &run.Solver, "status": &run.Status, "message": &run.Message,
		"worker": &run.Machine.Worker, "version": &run.Machine.Version, "processor": &run.Machine.Processor, "simd": &run.Machine.SIMD,
	}
	for _, key := range []string{"problem", "solver", "status"} {
		if members[key] == nil {
			return run, fmt.Errorf("there is no %q", key)
		}
	}
	var counts, values []float64
	var counters object
	for key, raw := range members {
		switch text := texts[key]; {
		case string(raw) == "null", key == "index", key == "task_id":
		case text != nil && raw[0] == '"':
			err = json.Unmarshal(raw, text)
		case text != nil:
			*text = string(raw)
		case key == "counters":
			err = json.Unmarshal(raw, &counters)
		case key == "history_evaluations":
			counts, err = jsonNumbers(raw)
		case key == "history_f":
			values, err = jsonNumbers(raw)
		case key == "trace":
			run.Trace, err = traceOf(raw)
		case key == "x":
			run.X, err = jsonNumbers(raw)
		default:
			var value float64
			if value, err = jsonNumber(raw); err == nil {
				run.Figures[key] = value
			} else if key != "n" && !slices.Contains(figureRoles, key) {
				err = nil
			}
		}
		if err != nil {
			return run, fmt.Errorf("%q: %w", key, err)
		}
	}
	if counters != nil {
		delete(run.Figures, "skipped_updates") // it is 0 at the top level for a method that makes no updates
	}
	for name, raw := range counters {
		if run.Figures[name], err = jsonNumber(raw); err != nil {
			return run, fmt.Errorf("the counter %q: %w", name, err)
		}
	}
	if run.N, err = size(run.Figures["n"]); err != nil {
		return run, err
	}
	delete(run.Figures, "n")
	run.History, err = historyOf(counts, values)
	return run, err
}

func traceOf(raw []byte) ([]report.Iterate, error) {
	var iterates []struct {
		FEvals       int64           `json:"f_evals"`
		GEvals       int64           `json:"g_evals"`
		GradientNorm json.RawMessage `json:"gradient_norm"`
	}
	if err := json.Unmarshal(raw, &iterates); err != nil {
		return nil, errors.New("want a list of iterates")
	}
	var trace []report.Iterate
	for _, it := range iterates {
		if norm, err := jsonNumber(it.GradientNorm); err == nil {
			trace = append(trace, report.Iterate{Evaluations: it.FEvals + it.GEvals, GradientNorm: norm})
		}
	}
	return trace, nil
}

func historyOf(counts, values []float64) ([]report.Progress, error) {
	if len(counts) != len(values) {
		return nil, errors.New("history_evaluations and history_f differ in length")
	}
	history := make([]report.Progress, len(counts))
	for k := range history {
		if math.IsNaN(counts[k]) || math.IsNaN(values[k]) || k > 0 && (counts[k] < counts[k-1] || values[k] > values[k-1]) {
			return nil, errors.New("history_f must be the best f so far, against rising history_evaluations")
		}
		history[k] = report.Progress{Evaluations: int64(counts[k]), F: values[k]}
	}
	return history, nil
}

// jsonNumber also takes a number in quotes, which is how the non-finite ones are written.
func jsonNumber(raw []byte) (float64, error) {
	value, err := strconv.ParseFloat(string(bytes.Trim(raw, "\" \t")), 64)
	if err != nil {
		return 0, fmt.Errorf("%.40s is not a number", raw)
	}
	return value, nil
}

func jsonNumbers(raw []byte) ([]float64, error) {
	if raw[0] != '[' {
		return nil, errors.New("want a list of numbers")
	}
	items := bytes.TrimSpace(raw[1 : len(raw)-1])
	if len(items) == 0 {
		return nil, nil
	}
	values := make([]float64, 0, bytes.Count(items, []byte(","))+1)
	for item := range bytes.SplitSeq(items, []byte(",")) {
		value, err := jsonNumber(item)
		if err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	return values, nil
}
