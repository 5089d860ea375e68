package source

import (
	"bufio"
	"cmp"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/datafile"
	rows "github.com/optsweep/optsweep/internal/output"
	"github.com/optsweep/optsweep/internal/output/column"
	"github.com/optsweep/optsweep/report"
)

// standardStart is what a table with no starts is taken to mean, so that it merges with a sweep.
const standardStart = "standard"

// sampleRows is how many rows decide whether a column of unknown meaning holds numbers.
const sampleRows = 200

// table reads the rows of one file.
type table struct {
	*merger
	headings        []string
	at              map[string]int // the column of each label that it has
	figures         []figure
	statuses        *statuses
	values          map[string]float64 // of the present row
	rows, summaries int                // that have been seen
	run             report.Run         // the present one, kept here so that its fields' addresses cost nothing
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
	if w := m.newWide(sheet.Names); w != nil {
		return w.read(sheet)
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
		if c, isOurs := column.Named(name); isOurs && !c.IsFigure() {
			t.at[name] = j
		} else if name != "" && !strings.HasPrefix(headings[j], column.OptionPrefix) {
			t.figures = append(t.figures, figure{name: name, column: j, strict: isOurs})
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
			if _, err := row.Number(f.column); err == nil || datafile.HasThousands(row.Cells[f.column]) {
				numbers[f.column]++
			} else {
				texts[f.column]++
			}
		}
		seen++
		if seen == sampleRows {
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

// labels returns a run with the labels of a row.
func (t *table) labels(row datafile.Row) (report.Run, error) {
	t.run = report.Run{}
	for _, c := range column.All {
		j, has := t.at[c.Name]
		if !has {
			continue
		}
		err := setLabel(rows.Label(&t.run, c.Name), c.Name, rows.CellText(row.Cells[j]), func() (float64, error) { return row.Number(j) })
		if _, placed := errors.AsType[*datafile.Error](err); placed {
			return t.run, err
		} else if err != nil {
			return t.run, t.mistake(row.Line, "%v", err)
		}
	}
	if t.run.Problem == "" {
		return t.run, t.errUnnamed(row)
	}
	t.run.Start = cmp.Or(t.run.Start, standardStart)
	if t.run.Machine.Worker == "" && len(t.Paths) > 1 {
		t.run.Machine.Worker = filepath.Base(t.path)
	}
	return t.run, nil
}

func (t *table) errUnnamed(row datafile.Row) error {
	return t.mistake(row.Line, "every row needs a problem and a solver; if this is a row of units or of totals, put # before it")
}

// skipsUnits passes over a first row that has units where the others have numbers.
func (t *table) skipsUnits(row datafile.Row, numeric []int) bool {
	isUnit := func(j int) bool { return datafile.IsUnit(row.Cells[j]) }
	isOther := func(j int) bool { return !isUnit(j) && !absent(row.Cells[j]) }
	hasUnits := slices.ContainsFunc(numeric, isUnit) || absent(t.text(row, "problem")) && absent(t.text(row, "status"))
	if t.rows > 1 || !hasUnits || slices.ContainsFunc(numeric, isOther) {
		return false
	}
	t.note("%s:%d: this row is read as units, and left out", t.path, row.Line)
	return true
}

// skipsSummary passes over a row that sums up the others. One that has a status may be the run of a problem so named.
func (t *table) skipsSummary(row datafile.Row) bool {
	label := cmp.Or(t.text(row, "problem"), t.text(row, "solver"), row.Cells[0])
	status := t.text(row, "status")
	isCount := strings.ContainsAny(status, "0123456789") && !slices.Contains(t.Success, status) && (len(status) > 1 || status[0] > '1')
	_, isOwn := t.at["message"]
	isTotal := strings.Contains(strings.ToLower(label), "total") && !isOwn
	if t.rows == 1 || !datafile.IsSummary(label) || !absent(status) && !isCount && !isTotal {
		return false
	}
	if t.summaries == 0 {
		t.note("%s:%d: the row %q sums up the others, so it and any like it are left out", t.path, row.Line, label)
	}
	t.summaries++
	return true
}

func (t *table) add(row datafile.Row) error {
	t.rows++
	if t.rows == 1 {
		var numeric []int
		for _, f := range t.figures {
			numeric = append(numeric, f.column)
		}
		if t.skipsUnits(row, numeric) {
			return nil
		}
	}
	if t.skipsSummary(row) {
		return nil
	}
	run, err := t.labels(row)
	if err != nil {
		return err
	}
	clear(t.values)
	run.Figures = t.values
	if _, has := t.at["solver"]; !has && t.label == "" {
		run.Solver, _, _ = strings.Cut(filepath.Base(t.path), ".")
	} else if has && run.Solver == "" {
		return t.errUnnamed(row)
	}
	_, hasStatus := t.at["status"]
	if !hasStatus {
		run.Status = report.Converged
	} else if run.Status, err = t.statuses.read(run.Status); err != nil {
		return t.mistake(row.Line, "%v", err)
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
	return t.merger.add(row.Line, run, t.appendRun)
}

func (t *table) finish() error {
	if err := t.statuses.finish(); err != nil {
		return err
	}
	if !slices.ContainsFunc(t.figures, func(f figure) bool { return f.used }) {
		return t.mistake(0, "there is no cost to rank by: none of %s is a column of plain numbers", some(t.headings))
	}
	for _, f := range t.figures {
		if f.used {
			t.addColumn(f.name)
		}
	}
	if _, has := t.at["solver"]; !has && t.label == "" {
		t.note("%s: no column names the solver, so the file's name does", t.path)
	}
	return nil
}
