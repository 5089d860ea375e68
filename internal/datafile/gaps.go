package datafile

import (
	"math"
	"slices"
	"strings"
)

// IsGap reports a cell that holds no value: an empty one, or NA, NaN, a dash and the like. Infinity is no gap.
func IsGap(cell string) bool {
	if cell == "" || cell == "." {
		return true
	}
	endsInDigit := '0' <= cell[len(cell)-1] && cell[len(cell)-1] <= '9'
	return !endsInDigit && missing().MatchString(cell) && !strings.Contains(strings.ToLower(cell), "inf")
}

// ColumnsWithGaps is Columns, but gives NaN for a gap. Other text is still refused.
func (s *Sheet) ColumnsWithGaps(chosen []int) ([][]float64, error) {
	return s.columns(chosen, func(row Row, j int) (float64, error) {
		if IsGap(row.Cells[j]) {
			return math.NaN(), nil
		}
		return row.finite(j)
	})
}

// DropGaps removes from columns of one length each row in which any has NaN, and returns the number of such rows.
func DropGaps(columns [][]float64) (dropped int) {
	if len(columns) == 0 {
		return 0
	}
	rows, kept := len(columns[0]), 0
	for i := range rows {
		if slices.ContainsFunc(columns, func(column []float64) bool { return math.IsNaN(column[i]) }) {
			continue
		}
		for _, column := range columns {
			column[kept] = column[i]
		}
		kept++
	}
	for k := range columns {
		columns[k] = columns[k][:kept]
	}
	return rows - kept
}
