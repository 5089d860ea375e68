package source

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/datafile"
	rows "github.com/optsweep/optsweep/internal/report"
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

func (m *merger) readTable(content io.Reader) error {
	sheet, err := datafile.ReadSheet(m.path, content)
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
	var sample []datafile.Row
	count := 0
	err = sheet.Each(func(row datafile.Row) error {
		if slices.Equal(row.Cells, sheet.Names) { // files that were joined end to end
			return nil
		}
		if count++; count > sampleRows {
			return t.add(row)
		}
		row.Cells = slices.Clone(row.Cells)
		if sample = append(sample, row); count == sampleRows {
			return t.begin(sample)
		}
		return nil
	})
	if err == nil && count < sampleRows {
		if err = t.begin(sample); err == nil {
			err = sheet.Each(func(datafile.Row) error { return nil }) // only now can it judge the decimal marks
		}
	}
	if err != nil {
		return err
	}
	if count == 0 {
		return m.mistake(0, "it has headings, but no results")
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

// begin tells the columns of numbers from those of text, and adds the rows that showed it.
func (t *table) begin(sample []datafile.Row) error {
	figures := t.figures[:0]
	for _, f := range t.figures {
		var numbers, texts int
		for _, row := range sample {
			if cell := row.Cells[f.column]; !absent(cell) {
				if _, err := row.Number(f.column); err == nil {
					numbers++
				} else {
					texts++
				}
			}
		}
		if f.strict = f.strict || numbers > 0 && 4*numbers >= texts; f.strict || texts == 0 {
			figures = append(figures, f)
		}
	}
	t.figures = figures
	for _, row := range sample {
		if err := t.add(row); err != nil {
			return err
		}
	}
	return nil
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
	return t.merger.add(row.Line, run, t.export.WriteRun)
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
