package datafile

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
)

// Table holds rows of finite numbers.
type Table struct {
	// Names holds the columns' headings, and is nil when the file has none.
	Names []string
	// Rows has at least one row. All are equally long unless Options.Ragged is set.
	Rows [][]float64
	// Lines holds the line of the file on which each row stands.
	Lines []int
}

// Column returns the numbers of column j, counted from 0.
func (t *Table) Column(j int) []float64 {
	column := make([]float64, len(t.Rows))
	for i, row := range t.Rows {
		column[i] = row[j]
	}
	return column
}

// Options adjusts ReadTable.
type Options struct {
	// Ragged allows rows of different lengths.
	Ragged bool
	// Names, when set, names the columns in order, in place of any headings in the file.
	Names []string
	// Wanted, when set, picks the columns to read by name. The others may hold anything, and their values are 0.
	Wanted func(name string) bool
}

// ReadTable reads numbers in columns, parted by commas, semicolons, tabs, bars or spaces, under an optional line of
// headings. It passes over blank rows, comments that begin with #, and a title above the headings. The name is for
// messages; the error is an *Error.
func ReadTable(name string, r io.Reader, options Options) (*Table, error) {
	text, err := read(name, r, MaxBytes)
	if err != nil {
		return nil, err
	}
	return parseTable(name, text, options)
}

func parseTable(name, text string, options Options) (*Table, error) {
	l, err := newLayout(name, strings.ToValidUTF8(text, "\ufffd"), options.Ragged)
	if err != nil {
		return nil, err
	}
	t := &Table{}
	if t.Names, err = l.takeHeadings(); err != nil {
		return nil, err
	}
	if options.Names != nil {
		t.Names = options.Names
	}
	reader := rowReader{layout: l, names: t.Names, width: len(t.Names), ragged: options.Ragged}
	for _, heading := range t.Names {
		reader.skip = append(reader.skip, options.Wanted != nil && !options.Wanted(heading))
	}
	for _, ln := range l.lines {
		row, err := reader.read(ln)
		if err != nil {
			return nil, err
		}
		t.Rows, t.Lines = append(t.Rows, row), append(t.Lines, ln.number)
	}
	if err := reader.marks.check(name, l.separator); err != nil {
		return nil, err
	}
	return t, nil
}

// takeHeadings removes the title and the headings from the lines, and returns the headings.
func (l *layout) takeHeadings() ([]string, error) {
	var above [][]string
	for _, ln := range l.lines {
		cells, err := l.cells(ln)
		if err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(cells, meantAsNumber.MatchString) {
			above = append(above, cells)
			continue
		}
		if len(above) == 0 {
			return l.commentHeadings(len(cells)), nil
		}
		// A title is narrower than the table, which tells it from headings above a row of text.
		headings := slices.IndexFunc(above, func(row []string) bool { return len(row) > 1 || len(cells) == 1 })
		if last := len(above) - 1; headings < 0 || l.separator == ' ' && len(above[headings]) != len(cells) {
			headings = last
		}
		l.lines = l.lines[headings+1:]
		return above[headings], nil
	}
	return nil, errorAt(l.file, l.lines[len(l.lines)-1].number, "there are no numbers in it, only text such as %s", quote(l.lines[len(l.lines)-1].text))
}

func (l *layout) commentHeadings(width int) []string {
	cells, err := l.cells(l.comment)
	if err != nil || len(cells) != width || slices.ContainsFunc(cells, meantAsNumber.MatchString) {
		return nil
	}
	return cells
}

type rowReader struct {
	*layout
	names  []string
	skip   []bool
	width  int // 0 until the headings or the first row settle it
	ragged bool
	marks  marks
}

func (r *rowReader) split(ln line) ([]string, error) {
	cells, err := r.cells(ln)
	if err != nil {
		return nil, err
	}
	if r.width == 0 {
		r.width = len(cells)
	}
	// A row may stop short of unwanted columns only where separators mark its empty cells.
	if !r.ragged && len(cells) != r.width {
		if len(cells) > r.width || strings.Count(ln.text, string(r.separator)) < r.width-1 || r.separator == ' ' {
			return nil, r.widthError(ln, cells)
		}
		cells = append(cells, make([]string, r.width-len(cells))...)
	}
	return cells, nil
}

func (r *rowReader) read(ln line) ([]float64, error) {
	cells, err := r.split(ln)
	if err != nil {
		return nil, err
	}
	row := make([]float64, len(cells))
	for j, cell := range cells {
		if j < len(r.skip) && r.skip[j] {
			continue
		}
		if row[j], err = r.number(ln.number, j, cell); err != nil {
			return nil, err
		}
	}
	return row, nil
}

func (r *rowReader) number(line, j int, cell string) (float64, error) {
	if cell == "" {
		return 0, errorAt(r.file, line, "%s is empty: fill it in or remove the row", r.column(j))
	}
	value, err := parseNumber(cell)
	if err != nil {
		return 0, errorAt(r.file, line, "%s: %v", r.column(j), err)
	}
	r.marks.note(line, cell)
	return value, nil
}

func (r *rowReader) widthError(ln line, cells []string) error {
	against := "the first row has " + display.Count(r.width)
	if r.names != nil {
		against = "the table has " + display.Plural(r.width, "named column")
	}
	remedy := ""
	if r.separator == ',' && len(cells) > r.width {
		remedy = "; with decimal commas, separate the columns with semicolons"
	}
	return errorAt(r.file, ln.number, "%s has %s, but %s%s", quote(ln.text), display.Plural(len(cells), "value"), against, remedy)
}

func (r *rowReader) column(j int) string {
	if j < len(r.names) && r.names[j] != "" {
		return "column " + quote(r.names[j])
	}
	return fmt.Sprintf("column %d", j+1)
}
