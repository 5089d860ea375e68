package source

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	rows "github.com/optsweep/optsweep/internal/output"
	"github.com/optsweep/optsweep/internal/output/column"
	"github.com/optsweep/optsweep/report"
)

// runOf reads a line of ours, or one like it. Any number at the top level is a figure.
func runOf(members object) (run report.Run, err error) {
	run.Start, run.Figures = standardStart, make(map[string]float64, len(members))
	_, isOwn := members["task_id"]
	isOwn = isOwn || members[ownMark] != nil
	for _, key := range []string{"problem", "solver", "status"} {
		if members[key] == nil {
			return run, fmt.Errorf("there is no %q", key)
		}
	}
	var counts, values, milestoneValues, milestoneCounts []float64
	var counters object
	for key, raw := range members {
		switch c, known := column.Named(key); {
		case string(raw) == "null", key == "index", key == "task_id", key == column.Solved:
		case known && !c.IsFigure() && (isOwn || c.Kind == column.Label || key == "version" || key == "simd"):
			err = setJSONLabel(rows.Label(&run, key), key, raw)
		case key == "counters":
			err = json.Unmarshal(raw, &counters)
		case key == "history_evaluations":
			counts, err = jsonNumbers(raw)
		case key == "history_f":
			values, err = jsonNumbers(raw)
		case key == "milestone_values":
			milestoneValues, err = jsonNumbers(raw)
		case key == "milestone_counts":
			milestoneCounts, err = jsonNumbers(raw)
		case key == "trace":
			run.Trace, err = traceOf(raw)
		case key == "x":
			run.X, err = jsonNumbers(raw)
		default:
			var value float64
			if value, err = jsonNumber(raw); err == nil {
				run.Figures[key] = value
			} else if !c.IsFigure() {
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
	if run.Milestones, err = milestonesOf(milestoneValues, milestoneCounts); err != nil {
		return run, err
	}
	run.History, err = historyOf(counts, values, run.Conditions.Maximize)
	return run, err
}

func setJSONLabel(field any, name string, raw []byte) error {
	text := string(bytes.Trim(raw, `"`))
	if raw[0] == '"' && bytes.IndexByte(raw, '\\') >= 0 {
		if err := json.Unmarshal(raw, &text); err != nil {
			return err
		}
	}
	return setLabel(field, name, text, func() (float64, error) { return jsonNumber(raw) })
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

func historyOf(counts, values []float64, maximize bool) ([]report.Progress, error) {
	if len(counts) != len(values) {
		return nil, errors.New("history_evaluations and history_f differ in length")
	}
	history := make([]report.Progress, len(counts))
	for k := range history {
		worsens := k > 0 && values[k] != values[k-1] && (values[k] > values[k-1]) != maximize
		if math.IsNaN(counts[k]) || math.IsNaN(values[k]) || k > 0 && counts[k] < counts[k-1] || worsens {
			return nil, errors.New("history_f must be the best f so far, against rising history_evaluations")
		}
		history[k] = report.Progress{Evaluations: int64(counts[k]), F: values[k]}
	}
	return history, nil
}

func milestonesOf(values, counts []float64) (milestones []report.Milestone, err error) {
	isCount := func(x float64) bool { return x >= 0 && x <= 1e15 && x == math.Trunc(x) }
	if len(values)%2 != 0 || len(counts) != 2*len(values) || slices.ContainsFunc(counts, func(x float64) bool { return !isCount(x) }) {
		return nil, errors.New("each milestone must have two milestone_values, and four whole milestone_counts")
	}
	for ; len(values) > 0; values, counts = values[2:], counts[4:] {
		if last := len(milestones) - 1; !(values[0] >= 0) || last >= 0 && values[0] >= milestones[last].Stationarity {
			return nil, errors.New("the norms in milestone_values must fall")
		}
		milestones = append(milestones, report.Milestone{
			Stationarity: values[0], F: values[1],
			Iterations: int64(counts[0]), FEvals: int64(counts[1]), GEvals: int64(counts[2]), HEvals: int64(counts[3]),
		})
	}
	return milestones, nil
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
		if err != nil && string(bytes.TrimSpace(item)) == "null" { // as JavaScript and pandas write NaN
			value, err = math.NaN(), nil
		}
		if err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	return values, nil
}
