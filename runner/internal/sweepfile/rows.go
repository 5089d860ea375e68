package sweepfile

import (
	"fmt"
	"slices"

	"github.com/optsweep/optsweep/internal/datafile"
)

// hasRowNames reports a first column without a heading beside others that have one, as pandas and R write their index.
func hasRowNames(sheet *datafile.Sheet) bool {
	filled := sheet.Filled()
	if sheet.Names == nil || len(filled) < 2 {
		return false
	}
	unnamed := func(j int) bool { return sheet.Names[j] == "" || sheet.Names[j] == "Unnamed: 0" }
	return unnamed(filled[0]) && !slices.ContainsFunc(filled[1:], unnamed)
}

// withoutRowNames returns the columns of a table that is taken whole.
func withoutRowNames(sheet *datafile.Sheet) []int {
	if hasRowNames(sheet) {
		return sheet.Filled()[1:]
	}
	return sheet.Filled()
}

// rowSpacing holds the line of each row of a file.
type rowSpacing struct {
	file  string
	lines []int
}

// spacingOf takes a table that has been read without error.
func spacingOf(file string, sheet *datafile.Sheet) rowSpacing {
	spacing := rowSpacing{file: file}
	_ = sheet.Each(func(row datafile.Row) error {
		spacing.lines = append(spacing.lines, row.Line)
		return nil
	})
	return spacing
}

func (s rowSpacing) offset(row int) int { return s.lines[row] - s.lines[0] }

// checkAligned refuses two files that match line for line but not row for row. A missing value in a file of one
// column is an empty line, and passing over it would pair every later row with the wrong one.
func checkAligned(files []rowSpacing) error {
	files = slices.DeleteFunc(files, func(s rowSpacing) bool { return len(s.lines) == 0 })
	for k, a := range files {
		for _, b := range files[:k] {
			if a.offset(len(a.lines)-1) != b.offset(len(b.lines)-1) {
				continue
			}
			for row := range min(len(a.lines), len(b.lines)) {
				if a.offset(row) == b.offset(row) {
					continue
				}
				gapped, other := a, b
				if a.offset(row) < b.offset(row) {
					gapped, other = b, a
				}
				return fmt.Errorf("%s:%d has no values where %s has a row, so their rows would be paired wrongly: "+
					"write NA for a missing value, with missing: skip, or else remove the line",
					gapped.file, gapped.lines[0]+other.offset(row), other.file)
			}
		}
	}
	return nil
}
