package source

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/datafile"
	rows "github.com/optsweep/optsweep/internal/output"
	"github.com/optsweep/optsweep/report"
)

// standardStart is what a table with no starts is taken to mean, so that it merges with a sweep.
const standardStart = "standard"

// sampleRows is how many rows decide whether a column of unknown meaning holds numbers.
const sampleRows = 200

// table reads the rows of one file.
type table struct {
	*merger
	headings []string
	at       map[string]int // the column of each of the textRoles that it has
	figures  []figure
	statuses *statuses
	values   map[string]float64 // of the present row
}

type figure struct {
	name   string
	column int
	// strict is for a column known to hold numbers, in which other text is a mistake.
	strict, used bool
}

func (m *merger) readTable(content *bufio.Reader) error {
	head, _ := content.Peek(content.Size())
	sheet, err := datafile.Shape{Headings: m.likelyHeadings(head)}.Read(m.path, content)
	if err != nil {
		return err
	}
	if sheet.Names == nil {
		return m.mistake(0, "it needs a line of headings, such as problem,solver,time,status")
	}
	t, err := m.newTable(sheet.Names)
	if err != nil {
		return err
	}
	t.dropText(sheet)
	if err := sheet.Each(t.add); err != nil {
		return err
	}
	return t.finish()
}

func (m *merger) newTable(headings []string) (*table, error) {
	names, err := m.nameColumns(headings)
	if err != nil {
		return nil, err
	}
	t := &table{merger: m, headings: headings, at: map[string]int{}, values: map[string]float64{}}
	for j, name := range names {
		if slices.Contains(textRoles, name) {
			t.at[name] = j
		} else if name != "" {
			t.figures = append(t.figures, figure{name: name, column: j, strict: slices.Contains(figureRoles, name)})
		}
	}
	statusHeading := ""
	if j, has := t.at["status"]; has {
		statusHeading = headings[j]
	}
	t.statuses = m.newStatuses(statusHeading)
	return t, nil
}

// dropText tells the columns of numbers from those of text, by the first rows.
func (t *table) dropText(sheet *datafile.Sheet) {
	numbers, texts, seen := make([]int, len(t.headings)), make([]int, len(t.headings)), 0
	_ = sheet.Each(func(row datafile.Row) error { // a mistake shows again when the rows are read in earnest
		for _, f := range t.figures {
			if absent(row.Cells[f.column]) {
				continue
			}
			if _, err := row.Number(f.column); err == nil {
				numbers[f.column]++
			} else {
				texts[f.column]++
			}
		}
		if seen++; seen == sampleRows {
			return io.EOF
		}
		return nil
	})
	for k, f := range t.figures {
		t.figures[k].strict = f.strict || numbers[f.column] > 0 && 4*numbers[f.column] >= texts[f.column]
	}
	t.figures = slices.DeleteFunc(t.figures, func(f figure) bool { return !f.strict && texts[f.column] > 0 })
}

func absent(cell string) bool {
	switch strings.ToLower(cell) {
	case "", "-", "--", "–", "—", "na", "n/a", "#n/a", "none", "null", "missing":
		return true
	}
	return false
}

func (t *table) text(row datafile.Row, role string) string {
	if j, has := t.at[role]; has {
		return rows.CellText(row.Cells[j])
	}
	return ""
}

func (t *table) add(row datafile.Row) (err error) {
	clear(t.values)
	run := report.Run{
		Instance: report.Instance{Problem: t.text(row, "problem"), Start: cmp.Or(t.text(row, "start"), standardStart)},
		Solver:   t.text(row, "solver"), Status: report.Converged, Message: t.text(row, "message"), Figures: t.values,
		Machine: report.Machine{Worker: t.text(row, "worker"), Processor: t.text(row, "processor")},
	}
	if _, has := t.at["solver"]; !has && t.label == "" {
		run.Solver, _, _ = strings.Cut(filepath.Base(t.path), ".")
	} else if has && run.Solver == "" || run.Problem == "" {
		return t.mistake(row.Line, "every row needs a problem and a solver")
	}
	if run.Machine.Worker == "" && len(t.Paths) > 1 {
		run.Machine.Worker = filepath.Base(t.path)
	}
	_, hasStatus := t.at["status"]
	if hasStatus {
		if run.Status, err = t.statuses.read(t.text(row, "status")); err != nil {
			return t.mistake(row.Line, "%v", err)
		}
	}
	if j, has := t.at["n"]; has && !absent(row.Cells[j]) {
		n, err := row.Number(j)
		if err != nil {
			return err
		}
		if run.N, err = size(n); err != nil {
			return t.mistake(row.Line, "%v", err)
		}
	}
	anyFinite := false
	for k, f := range t.figures {
		if absent(row.Cells[f.column]) {
			continue
		}
		if value, err := row.Number(f.column); err == nil {
			t.values[f.name], t.figures[k].used, anyFinite = value, true, anyFinite || value-value == 0
		} else if f.strict && run.Status == report.Converged { // a failed run may say "timeout" for its cost
			return err
		}
	}
	if !hasStatus && !anyFinite {
		run.Status = "failed"
	}
	return t.merger.add(row.Line, run, func(run report.Run) []byte { return rows.AppendRun(t.export.AvailableBuffer(), run) })
}

func size(n float64) (int64, error) {
	if n < 0 || n > 1e15 || n != math.Trunc(n) {
		return 0, fmt.Errorf("n is %g: want a whole number of variables", n)
	}
	return int64(n), nil
}

func (t *table) finish() error {
	if err := t.statuses.finish(); err != nil {
		return err
	}
	if !slices.ContainsFunc(t.figures, func(f figure) bool { return f.used }) {
		return t.mistake(0, "there is no cost to rank by: none of %s is a column of plain numbers", some(t.headings))
	}
	for _, f := range t.figures {
		if f.used && !slices.Contains(t.Merged.Columns, f.name) {
			t.Merged.Columns = append(t.Merged.Columns, f.name)
		}
	}
	if _, has := t.at["solver"]; !has && t.label == "" {
		t.note("%s: no column names the solver, so the file's name does", t.path)
	}
	return nil
}
