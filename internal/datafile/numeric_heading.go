package datafile

import (
	"fmt"
	"math"
	"slices"
	"strconv"
)

// findNumericHeadings looks again at the top of a table in which no line of words was found above the first row.
func (t top) findNumericHeadings(firstRow int) (headings []string, first int, err error) {
	for k := firstRow; k >= max(firstRow-1, 0) && k < len(t.top); k-- { // the line above was taken for a title
		isHeading, doubt := t.numericHeadings(k)
		switch r := t.top[k]; {
		case isHeading:
			return cellsOf(r.text, t.separator), t.pastUnits(k + 1), nil
		case doubt != "" && k == firstRow:
			return nil, 0, errorAt(t.file, r.line, "%s, so %s may be headings or a row: if it is headings, put # before it "+
				"or a letter before each number; if it is a row, add a line of headings", doubt, quote(r.text))
		}
	}
	return nil, firstRow, nil
}

// numericHeadings decides whether a line with numbers in it holds headings, such as years or wavelengths. The line
// stands first in a table that has no other headings. If it could as well be a row, doubt says why it may not be one.
func (t top) numericHeadings(k int) (isHeading bool, doubt string) {
	cells := cellsOf(t.top[k].text, t.separator)
	rows := t.top[k+1:]
	if t.Ragged || len(rows) == 0 || len(filled(cells)) != len(t.kinds) {
		return false, ""
	}
	var columns []int // those in which the line has a number
	labelled := false
	for j, cell := range filled(cells) {
		switch {
		case isNumber(cell):
			columns = append(columns, j)
		case meantAsNumber(cell):
			return false, ""
		default:
			labelled = true
			if cell != "" && t.kinds[j] == numbers {
				doubt = fmt.Sprintf("column %d: %s is not a number", j+1, quote(cell))
			}
		}
	}
	values := wholeNumbers(cells, columns)
	// alone reports a property that the line has, and no row below it.
	alone := func(has func([]int) bool) bool {
		return has(values) && !slices.ContainsFunc(rows, func(r record) bool {
			return has(wholeNumbers(cellsOf(r.text, t.separator), columns))
		})
	}
	switch {
	case len(columns) == 0:
		return false, ""
	case slices.ContainsFunc(cells, t.isWantedNumber):
		return true, ""
	case alone(areYears) && distinct(cells) && (labelled || len(columns) > 1):
		return true, ""
	case alone(areEvenlySpaced) && (cells[0] == "" || doubt != ""):
		return true, ""
	}
	// pandas numbers its columns from 0, and a spectrum has wavelengths, but a first row may look the same.
	fractionsBelow := !slices.ContainsFunc(rows, func(r record) bool { return wholeNumbers(cellsOf(r.text, t.separator), columns) != nil })
	if fractionsBelow && areEvenlySpaced(values) {
		doubt = "only the first line has whole numbers, and they rise evenly"
	}
	return false, doubt
}

// isWantedNumber reports a heading that the caller asked for, and that cannot be meant as the number of a column.
func (t top) isWantedNumber(cell string) bool {
	position, err := strconv.Atoi(cell)
	return slices.Contains(t.numbersWanted, cell) && (err != nil || position > len(t.kinds)+100)
}

func distinct(cells []string) bool {
	cells = slices.Sorted(slices.Values(filled(cells)))
	return len(slices.Compact(slices.Clone(cells))) == len(cells)
}

// wholeNumbers returns the cells of some columns, or nil unless all are written as whole numbers.
func wholeNumbers(cells []string, columns []int) (values []int) {
	for _, j := range columns {
		if j >= len(cells) {
			return nil
		}
		value, err := strconv.Atoi(cells[j])
		if err != nil || value > math.MaxInt32 || value < math.MinInt32 {
			return nil
		}
		values = append(values, value)
	}
	return values
}

func areYears(values []int) bool {
	const first, last = 1800, 2100
	return len(values) > 0 && slices.Min(values) >= first && slices.Max(values) <= last
}

// areEvenlySpaced reports three or more numbers that rise by equal steps.
func areEvenlySpaced(values []int) bool {
	if len(values) < 3 || values[1] <= values[0] {
		return false
	}
	for k := range values[1:] {
		if values[k+1]-values[k] != values[1]-values[0] {
			return false
		}
	}
	return true
}

// hasRowNames reports a first column such as R writes with no heading: quoted, or words, or the numbers from 1.
// Between commas the extra cell must not be one that a decimal comma or a thousands separator could have made.
func (t top) hasRowNames(headings string) bool {
	last := t.body[len(t.body)-1].text
	if last[0] == '"' && headings != "" && headings[0] == '"' {
		return true
	}
	if len(t.kinds) < 3 { // one word above the rows is a title
		return false
	}
	var rows [][]string
	for _, r := range t.body {
		if cells := cellsOf(r.text, t.separator); r.text != headings {
			rows = append(rows, cells)
		}
	}
	for k, cells := range rows {
		if len(cells) != len(t.kinds) || !t.kinds[0].isText() && cells[0] != strconv.Itoa(k+1) {
			return false
		}
	}
	return (t.kinds[0].isText() || len(rows) > 1) && (t.separator != ',' || !mayBeSplit(rows))
}

// mayBeSplit reports rows that each have two neighbouring cells that could be one number with a comma in it.
func mayBeSplit(rows [][]string) bool {
	return !slices.ContainsFunc(rows, func(cells []string) bool {
		for j := range cells[1:] {
			if isNumber(cells[j] + "," + cells[j+1]) {
				return false
			}
		}
		return true
	})
}
