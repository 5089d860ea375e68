package display

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/mattn/go-runewidth"
)

// Table lines up cells in columns. It can be flushed again and again: the header comes once, and columns only widen.
type Table struct {
	// Indent starts every line.
	Indent string

	right  []bool
	widths []int
	rows   [][]string // not yet written
}

// NewTable starts a table. A heading that begins with ">" aligns its column to the right.
// When all headings are otherwise empty there is no header line.
func NewTable(headings ...string) *Table {
	t := &Table{right: make([]bool, len(headings)), widths: make([]int, len(headings))}
	header := make([]string, len(headings))
	for i, heading := range headings {
		header[i], t.right[i] = strings.CutPrefix(heading, ">")
	}
	if strings.Join(header, "") != "" {
		t.Add(header...)
	}
	return t
}

// Add appends a row of at most one cell for each column, and cleans the cells.
func (t *Table) Add(cells ...string) {
	row := make([]string, len(cells))
	for i, cell := range cells {
		row[i] = Clean(cell)
		t.widths[i] = max(t.widths[i], width(row[i]))
	}
	t.rows = append(t.rows, row)
}

// Pending returns the number of lines that Flush would write.
func (t *Table) Pending() int { return len(t.rows) }

// Flush writes the rows added since the last call.
func (t *Table) Flush(w io.Writer) error {
	out := bufio.NewWriter(w)
	for _, row := range t.rows {
		for i, cell := range row {
			switch padding := t.widths[i] - width(cell); {
			case t.right[i]:
				row[i] = strings.Repeat(" ", padding) + cell
			case i < len(row)-1:
				row[i] = cell + strings.Repeat(" ", padding)
			}
		}
		fmt.Fprintln(out, strings.TrimRight(t.Indent+strings.Join(row, "  "), " "))
	}
	t.rows = t.rows[:0]
	return out.Flush()
}

// columns ignores the locale, so that a table is the same text everywhere.
var columns = &runewidth.Condition{StrictEmojiNeutral: true}

// narrowSigns replaces the signs that our own texts use with a letter of the same width. The first character past
// Latin that the library meets has it fill two megabytes of tables.
var narrowSigns = strings.NewReplacer("≤", "x", "≥", "x", "–", "x", "†", "x")

func width(s string) int { return columns.StringWidth(narrowSigns.Replace(s)) }
