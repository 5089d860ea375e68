package source

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/optsweep/optsweep/report"
)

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
		case text != nil && raw[0] == '"' && bytes.IndexByte(raw, '\\') >= 0:
			err = json.Unmarshal(raw, text)
		case text != nil:
			*text = string(bytes.Trim(raw, `"`))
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
