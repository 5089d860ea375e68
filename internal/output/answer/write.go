package answer

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/output"
	"github.com/optsweep/optsweep/internal/output/grid"
)

// Write prints the answers with their whole points. Only JSON Lines has every minimum.
func Write(w io.Writer, answers []Answer, format output.Format) error {
	switch format {
	case output.JSONL:
		return writeJSONL(w, answers)
	case output.CSV:
		return writeCSV(w, answers)
	}
	const minima = 20
	return writeText(w, answers, math.MaxInt, minima)
}

// WriteBriefly prints as much of the answers as suits the end of a run.
func WriteBriefly(w io.Writer, answers []Answer) error {
	const variables, minima = 12, 5
	return writeText(w, answers, variables, minima)
}

func writeText(w io.Writer, answers []Answer, variables, minima int) error {
	var paragraphs []string
	for _, a := range answers {
		paragraphs = append(paragraphs, display.Wrap("", display.Clean(a.Title()))+display.Wrap("", display.Clean(a.Headline())))
		for _, note := range a.Notes {
			paragraphs[len(paragraphs)-1] += display.Wrap("", display.Clean(note))
		}
		for _, table := range []*grid.Grid{a.Point(variables), a.Counts(minima)} {
			if table == nil {
				continue
			}
			var b bytes.Buffer
			if err := table.WriteText(&b); err != nil {
				return err
			}
			paragraphs = append(paragraphs, strings.TrimRight(b.String(), " \n")+"\n")
		}
	}
	_, err := io.WriteString(w, strings.Join(paragraphs, "\n"))
	return err
}

// writeCSV has a row for each variable, or one for a problem whose point is not known.
func writeCSV(w io.Writer, answers []Answer) error {
	out := csv.NewWriter(w) // keeps its first error
	_ = out.Write([]string{"problem", "parameters", "n", "f", "feasible", "solver", "start", "status", "variable", "value", "standard_error"})
	for _, a := range answers {
		best := a.Best
		if best == nil {
			continue
		}
		labels := [...]string{
			output.TextCell(a.Problem), output.TextCell(a.Parameters), strconv.FormatInt(a.N, 10), output.Exact(best.Figures["f"]),
			strconv.FormatBool(a.Feasible), output.TextCell(best.Solver), output.TextCell(best.Start), output.TextCell(best.Status),
		}
		if len(best.X) == 0 {
			_ = out.Write(append(labels[:], "", "", ""))
		}
		for k, x := range best.X {
			standardError := ""
			if a.Fit != nil && a.Fit.StandardErrors != nil {
				standardError = output.Exact(a.Fit.StandardErrors[k])
			}
			_ = out.Write(append(labels[:], output.TextCell(a.Name(k)), output.Exact(x), standardError))
		}
	}
	out.Flush()
	return out.Error()
}

// record is an answer as scripts see it.
type record struct {
	Problem        string          `json:"problem"`
	Parameters     string          `json:"parameters"`
	N              int64           `json:"n"`
	Maximize       bool            `json:"maximize"`
	F              number          `json:"f"`
	Feasible       bool            `json:"feasible"`
	Status         string          `json:"status,omitempty"`
	Solver         string          `json:"solver,omitempty"`
	Start          string          `json:"start,omitempty"`
	Repeat         int             `json:"repeat"`
	Row            *int            `json:"row,omitempty"`
	Names          []string        `json:"names,omitempty"`
	X              []number        `json:"x,omitempty"`
	StandardErrors []number        `json:"standard_errors,omitempty"`
	Deviation      *number         `json:"residual_sd,omitempty"`
	Freedom        int             `json:"degrees_of_freedom,omitempty"`
	Residuals      []number        `json:"residuals,omitempty"`
	Runs           map[string]int  `json:"runs"`
	Minima         []minimumRecord `json:"minima"`
	Notes          []string        `json:"notes"`
}

type minimumRecord struct {
	F       float64        `json:"f"`
	Runs    int            `json:"runs"`
	Solvers map[string]int `json:"solvers"`
}

// number is null unless it is finite.
type number float64

func (x number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(x)) || math.IsInf(float64(x), 0) {
		return []byte("null"), nil
	}
	return []byte(output.Exact(float64(x))), nil
}

func numbers(values []float64) (all []number) {
	for _, value := range values {
		all = append(all, number(value))
	}
	return all
}

func writeJSONL(w io.Writer, answers []Answer) error {
	out := json.NewEncoder(w)
	out.SetEscapeHTML(false)
	for _, a := range answers {
		if err := out.Encode(a.record()); err != nil {
			return fmt.Errorf("the answer to %s: %w", a.Title(), err)
		}
	}
	return nil
}

func (a *Answer) record() record {
	r := record{
		Problem: a.Problem, Parameters: a.Parameters, N: a.N, Maximize: a.Maximize, F: number(math.NaN()), Feasible: a.Feasible,
		Runs: a.bySolver(a.Runs), Minima: []minimumRecord{}, Notes: append([]string{}, a.Notes...),
	}
	if best := a.Best; best != nil {
		r.F, r.X = number(best.Figures["f"]), numbers(best.X)
		r.Status, r.Solver, r.Start, r.Repeat = best.Status, best.Solver, best.Start, best.Repeat
	}
	for k := range r.X {
		r.Names = append(r.Names, a.Name(k))
	}
	if a.Row >= 0 {
		r.Row = &a.Row
	}
	if fit := a.Fit; fit != nil {
		r.Residuals = numbers(fit.Residuals)
		if fit.StandardErrors != nil {
			r.StandardErrors, r.Deviation, r.Freedom = numbers(fit.StandardErrors), new(number(fit.Deviation)), fit.Freedom
		}
	}
	for _, m := range a.Minima {
		r.Minima = append(r.Minima, minimumRecord{m.F, sum(m.Runs), a.bySolver(m.Runs)})
	}
	return r
}

// bySolver leaves out the solvers that did not run.
func (a *Answer) bySolver(counts []int) map[string]int {
	named := map[string]int{}
	for s, count := range counts {
		if a.Runs[s] > 0 {
			named[a.Solvers[s]] = count
		}
	}
	return named
}
