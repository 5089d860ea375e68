package datafile

import (
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
)

// Filled lists the columns that have a heading or content, leaving out a spreadsheet's margins.
func (s *Sheet) Filled() (columns []int) {
	for j := range s.kinds {
		if !s.isMargin(j) {
			columns = append(columns, j)
		}
	}
	if len(columns) == 0 {
		return []int{0}
	}
	return columns
}

// Numeric is Filled without the columns that have a heading over nothing but words.
func (s *Sheet) Numeric() []int {
	if s.Names == nil || !slices.Contains(s.kinds, numbers) {
		return s.Filled()
	}
	return slices.DeleteFunc(s.Filled(), func(j int) bool { return s.kinds[j] == words })
}

func (s *Sheet) isMargin(j int) bool {
	return s.kinds[j] == blank && (s.Names == nil || s.Names[j] == "")
}

var summary = display.Pattern(`(?i)^(grand )?(totals?|sum|mean|average|avg|median|geomean|geometric mean|overall):?$`)

// IsSummary reports the label of a row that sums up the others, such as "Total".
func IsSummary(label string) bool { return summary().MatchString(label) }

// Columns returns the finite numbers of the chosen columns. The others may hold anything.
func (s *Sheet) Columns(chosen []int) ([][]float64, error) { return s.columns(chosen, Row.finite) }

func (s *Sheet) columns(chosen []int, read func(row Row, j int) (float64, error)) ([][]float64, error) {
	if err := s.refuseTooMany(len(chosen)); err != nil {
		return nil, err
	}
	columns := make([][]float64, len(chosen))
	for k := range columns {
		columns[k] = make([]float64, 0, min(s.linesLeft(), MaxNumbers/len(chosen)))
	}
	var margins []int // a number that strays into one has pushed others out of their places
	for j := range s.kinds {
		if s.isMargin(j) && s.Names == nil {
			margins = append(margins, j)
		}
	}
	var last Row
	err := s.Each(func(row Row) error {
		for k, j := range chosen {
			value, err := read(row, j)
			if err != nil {
				return err
			}
			columns[k] = append(columns[k], value)
		}
		for _, j := range margins {
			if row.Cells[j] != "" {
				return errorAt(s.file, row.Line, "%s is empty in the first rows, but holds %s here", s.describeColumn(j), quote(row.Cells[j]))
			}
		}
		last = row
		return nil
	})
	if err == nil && len(last.Cells) > 0 && IsSummary(last.Cells[0]) {
		err = errorAt(s.file, last.Line, "the row %s seems to sum up the others: put # before it, or label it otherwise", quote(last.Cells[0]))
	}
	if err != nil {
		return nil, err
	}
	return columns, nil
}

// Rows returns the finite numbers of each row of a ragged table.
func (s *Sheet) Rows() ([][]float64, error) {
	var rows [][]float64
	count := 0
	err := s.Each(func(row Row) (err error) {
		if count += len(row.Cells); count > MaxNumbers {
			return s.tooMany(row.Line)
		} else if len(rows) == MaxColumns {
			return errorAt(s.file, row.Line, "the matrix passes the limit of %s rows here", display.Count(MaxColumns))
		}
		values := make([]float64, len(row.Cells))
		for j := 0; j < len(values) && err == nil; j++ {
			values[j], err = row.finite(j)
		}
		rows = append(rows, values)
		return err
	})
	if err != nil {
		return nil, err
	}
	return rows, nil
}

func (s *Sheet) linesLeft() int { return strings.Count(s.text[s.first.offset:], "\n") + 1 }

// refuseTooMany counts the rows before any is kept.
func (s *Sheet) refuseTooMany(columns int) error {
	if s.linesLeft()*columns <= MaxNumbers {
		return nil
	}
	count := 0
	for r := range records(s.text, s.first) {
		if !r.comment {
			if count += columns; count > MaxNumbers {
				return s.tooMany(r.line)
			}
		}
	}
	return nil
}

func (s *Sheet) tooMany(line int) error {
	return errorAt(s.file, line, "the table passes the limit of %s numbers here", display.Count(MaxNumbers))
}
