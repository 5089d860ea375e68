package source

import (
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/optsweep/optsweep/internal/datafile"
	"github.com/optsweep/optsweep/internal/display"
	rows "github.com/optsweep/optsweep/internal/output"
	"github.com/optsweep/optsweep/internal/output/column"
	"github.com/optsweep/optsweep/report"
)

// unnamedCost is the measure of a file that does not say what its numbers are.
const unnamedCost = "cost"

// instanceColumns are those that may name the instance in a table with a column for each solver.
var instanceColumns = []string{"problem", "n", "start", "parameters", "repeat", "family"}

// costWords show that a heading names a measure, and no solver.
var costWords = strings.Fields("time times runtime seconds secs cpu wall elapsed cost memory evals evaluations calls iterations iters error gap value")

// limitOrCode matches the marks of a failure that have digits in them, such as ">3600" and "E2".
var limitOrCode = display.Pattern(`^([>≥].*|\pL+\(?-?\d\d?\)?|#.*)$`)

// wide reads a table with a row for each instance and a column for each solver.
type wide struct {
	*table
	solverColumns []int
}

// newWide returns nil unless the table was declared wide, or has several columns whose headings mean nothing to us.
func (m *merger) newWide(headings []string) *wide {
	if _, chosen := m.Request.Columns["status"]; !m.Wide && (chosen || m.Request.Columns["solver"] != "") {
		return nil
	}
	w := &wide{table: &table{merger: m, headings: headings, at: map[string]int{}}}
	for j, heading := range headings {
		name := m.nameOf(heading)
		_, taken := w.at[name]
		isCost := slices.ContainsFunc(strings.Split(fold(heading), "_"), func(word string) bool { return slices.Contains(costWords, word) })
		switch {
		case slices.Contains(instanceColumns, name) && !taken:
			w.at[name] = j
		case slices.Contains(rowNumbers, fold(heading)) && !strings.ContainsFunc(heading, func(r rune) bool { return r >= 0x80 }):
		case !m.Wide && (name != "" || isCost):
			return nil
		default:
			w.solverColumns = append(w.solverColumns, j)
		}
	}
	if _, named := w.at["problem"]; !named {
		if !m.Wide && fold(headings[0]) != "" {
			return nil
		}
		w.at["problem"] = 0
		w.solverColumns = slices.DeleteFunc(w.solverColumns, func(j int) bool { return j == 0 })
	}
	if len(w.solverColumns) < 2 && !m.Wide {
		return nil
	}
	return w
}

// nameOf returns the column of ours that a heading stands for, or "".
func (m *merger) nameOf(heading string) string {
	for _, name := range sortedKeys(m.Request.Columns) {
		if given := m.Request.Columns[name]; given != "" && fold(given) == fold(heading) {
			return name
		}
	}
	for _, c := range column.All {
		if _, settled := m.Request.Columns[c.Name]; !settled && slices.Contains(c.Headings(), fold(heading)) {
			return c.Name
		}
	}
	return ""
}

func (w *wide) read(sheet *datafile.Sheet) error {
	w.dropRemarks(sheet)
	if err := sheet.Each(w.add); err != nil {
		return err
	}
	var solvers []string
	for _, j := range w.solverColumns {
		solvers = append(solvers, w.headings[j])
	}
	w.note("%s: each of the columns %s is read as a solver, a number as its cost, and anything else as a failure", w.path, some(solvers))
	w.addColumn(unnamedCost)
	return nil
}

// dropRemarks leaves out the columns that have no number, unless they say no more than that a solver always failed.
func (w *wide) dropRemarks(sheet *datafile.Sheet) {
	numbered, remarks := make([]bool, len(w.headings)), make([]bool, len(w.headings))
	_ = sheet.Each(func(row datafile.Row) error { // a mistake shows again when the rows are read in earnest
		for _, j := range w.solverColumns {
			_, err := row.Number(j)
			numbered[j] = numbered[j] || err == nil
			remarks[j] = remarks[j] || row.Cells[j] == "" || !isFailureMark(row.Cells[j])
		}
		return nil
	})
	w.solverColumns = slices.DeleteFunc(w.solverColumns, func(j int) bool {
		if !numbered[j] && remarks[j] {
			w.note("%s: the column %.60q has no numbers, and is left out", w.path, w.headings[j])
		}
		return !numbered[j] && remarks[j]
	})
}

func isFailureMark(cell string) bool {
	word := fold(cell)
	return len(word) <= 3 || absent(cell) || slices.ContainsFunc([]string{"fail", "time", "limit", "max", "err", "diverg", "crash"},
		func(part string) bool { return strings.Contains(word, part) })
}

func (w *wide) add(row datafile.Row) error {
	w.rows++
	if w.skipsUnits(row, w.solverColumns) || w.skipsSummary(row) {
		return nil
	}
	instance, err := w.labels(row)
	if err != nil {
		return err
	}
	for _, j := range w.solverColumns {
		run, cell := instance, row.Cells[j]
		run.Solver, run.Status = rows.CellText(w.headings[j]), "failed"
		switch cost, err := row.Number(j); {
		case err == nil && !math.IsNaN(cost) && !math.IsInf(cost, 0):
			run.Status, run.Figures = report.Converged, map[string]float64{unnamedCost: cost}
		case err == nil, absent(cell), slices.Contains(failureWords, fold(cell)):
		case strings.ContainsFunc(cell, unicode.IsDigit) && !limitOrCode().MatchString(cell): // meant as a number
			return err
		default:
			run.Message = cell
		}
		if err := w.merger.add(row.Line, run, w.appendRun); err != nil {
			return err
		}
	}
	return nil
}
