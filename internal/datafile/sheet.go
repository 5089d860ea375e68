package datafile

import (
	"io"
	"strconv"
	"strings"
)

// Sheet is a table whose cells are still text.
type Sheet struct {
	// Names holds the columns' headings, and is nil when the file has none.
	Names  []string
	reader rowReader
}

// Row is a row of a Sheet.
type Row struct {
	// Line is the line of the file on which the row begins.
	Line int
	// Cells has one cell for each column, without quotes or the space around it. The next row reuses the slice.
	Cells []string
	sheet *Sheet
}

// ReadSheet reads a table as ReadTable does, but leaves it to the caller to say which cells are numbers.
func ReadSheet(name string, r io.Reader) (*Sheet, error) {
	text, err := read(name, r, MaxBytes)
	if err != nil {
		return nil, err
	}
	l, err := newLayout(name, strings.ToValidUTF8(text, "\ufffd"), false)
	if err != nil {
		return nil, err
	}
	names, err := l.takeHeadings()
	if err != nil {
		return nil, err
	}
	return &Sheet{names, rowReader{layout: l, names: names, width: len(names)}}, nil
}

// Each visits the rows in order until there is an error. At the end it refuses a table whose numbers, as read by
// Row.Number, could mean two things: use none of them unless it returns nil.
func (s *Sheet) Each(visit func(Row) error) error {
	for _, ln := range s.reader.lines {
		cells, err := s.reader.split(ln)
		if err == nil {
			err = visit(Row{ln.number, cells, s})
		}
		if err != nil {
			return err
		}
	}
	return s.reader.marks.check(s.reader.file, s.reader.separator)
}

// Number reads cell j, with a decimal point or comma. It takes NaN and Inf, but no empty cell.
func (r Row) Number(j int) (float64, error) {
	if value, err := strconv.ParseFloat(r.Cells[j], 64); err == nil && strings.ContainsAny(r.Cells[j], "nN") {
		return value, nil
	}
	return r.sheet.reader.number(r.Line, j, r.Cells[j])
}
