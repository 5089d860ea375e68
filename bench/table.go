package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
)

// A table is a comparison's result. Its columns are those of its cells, a new one following the cell before it.
type table struct {
	columns []string
	rows    []map[string]string
	// ratios has an entry for each heat.
	ratios []ratios
}

type cell struct{ column, text string }

func (t *table) add(cells ...cell) {
	row := map[string]string{}
	place := 0
	for _, c := range cells {
		if row[c.column] = c.text; !slices.Contains(t.columns, c.column) {
			t.columns = slices.Insert(t.columns, place, c.column)
		}
		place = slices.Index(t.columns, c.column) + 1
	}
	t.rows = append(t.rows, row)
}

// extend adds a cell to the last row, in a last column.
func (t *table) extend(c cell) {
	t.rows[len(t.rows)-1][c.column] = c.text
	if !slices.Contains(t.columns, c.column) {
		t.columns = append(t.columns, c.column)
	}
}

// String returns the table in Markdown.
func (t *table) String() string {
	if len(t.rows) == 0 {
		return ""
	}
	text := markdownRow(t.columns...) + "|---|" + strings.Repeat("--:|", len(t.columns)-1) + "\n"
	for _, row := range t.rows {
		cells := make([]string, len(t.columns))
		for i, column := range t.columns {
			cells[i] = row[column]
		}
		text += markdownRow(cells...)
	}
	return text
}

func markdownRow(cells ...string) string { return "| " + strings.Join(cells, " | ") + " |\n" }

// figure prints two or three significant digits, or all those before the point.
func figure(x float64) string {
	switch {
	case x >= 99.95:
		return fmt.Sprintf("%.0f", x)
	case x >= 9.995:
		return fmt.Sprintf("%.1f", x)
	case x < 0.1:
		return fmt.Sprintf("%.2g", x)
	}
	return fmt.Sprintf("%.2f", x)
}

func shortest(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

func duration(seconds float64) string {
	for _, unit := range []string{"s", "ms", "µs"} {
		if seconds >= 1 {
			return figure(seconds) + " " + unit
		}
		seconds *= 1000
	}
	return figure(seconds) + " ns"
}

// size labels a row by its n.
func size(n int) string { return "n = " + display.Count(n) }
