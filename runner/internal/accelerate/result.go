package accelerate

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/output"
	"github.com/optsweep/optsweep/kernels/accel"
)

const (
	undefined = "undefined"
	// A table for people comes in blocks of so many columns, of so many digits, to fit a terminal.
	blockColumns = 5
	shownDigits  = 12
)

// Result holds a table for each column of the input.
type Result struct {
	method Method
	tables []namedTable
}

type namedTable struct {
	name string
	numbers
	repeats int // the terms that were dropped
}

// numbers is the part of a scalar accel.Table that printing needs.
type numbers interface {
	Columns() int
	Len(k int) int
	HoldsEstimates(k int) bool
	At(k, n int) (float64, bool)
	Estimate() (limit float64, k, n int)
}

// Write prints the estimate, after all the entries if whole is set.
func (r *Result) Write(w io.Writer, format output.Format, whole bool) error {
	out := bufio.NewWriter(w) // keeps its first error for Flush
	switch format {
	case output.CSV:
		records := csv.NewWriter(out)
		_ = records.Write([]string{"column", "k", "n", "role", "value"})
		r.each(whole, func(table namedTable, k, n int, role, value string) {
			_ = records.Write([]string{output.TextCell(table.name), strconv.Itoa(k), strconv.Itoa(n), role, value})
		})
		records.Flush()
	case output.JSONL:
		r.each(whole, func(table namedTable, k, n int, role, value string) {
			name, _ := json.Marshal(table.name)
			fmt.Fprintf(out, `{"column":%s,"k":%d,"n":%d,"role":%q,"value":%s`, name, k, n, role, strings.Replace(value, undefined, "null", 1))
			if role == "estimate" {
				a, size := r.method.accuracyOf(table), "null"
				if a.error < math.Inf(1) {
					size = output.Exact(a.error)
				}
				fmt.Fprintf(out, `,"error":%s,"settling":%t`, size, a.warning == "")
			}
			fmt.Fprintln(out, "}")
		})
	default:
		var limits []string
		for _, table := range r.tables {
			if whole {
				r.writeTable(out, table)
			}
			limit, _, _ := table.Estimate()
			limits = append(limits, output.Exact(limit))
		}
		fmt.Fprintln(out, strings.Join(limits, " "))
	}
	return out.Flush()
}

func (r *Result) each(whole bool, record func(table namedTable, k, n int, role, value string)) {
	for _, table := range r.tables {
		for k := 0; whole && k < table.Columns(); k++ {
			role := "entry"
			if k == 0 {
				role = "term"
			} else if !table.HoldsEstimates(k) {
				role = "working"
			}
			for n := range table.Len(k) {
				record(table, k, n, role, cell(table, k, n, output.Exact))
			}
		}
		limit, k, n := table.Estimate()
		record(table, k, n, "estimate", output.Exact(limit))
	}
}

func cell(table numbers, k, n int, format func(float64) string) string {
	if entry, defined := table.At(k, n); defined {
		return format(entry)
	}
	return undefined
}

func (r *Result) writeTable(out *bufio.Writer, table namedTable) {
	if len(r.tables) > 1 {
		fmt.Fprintf(out, "Column %s:\n", display.Clean(table.name))
	}
	for first := 0; first < table.Columns(); first += blockColumns {
		end := min(first+blockColumns, table.Columns())
		headings := []string{">n"}
		for k := first; k < end; k++ {
			heading := r.label(k, "n")
			if !table.HoldsEstimates(k) {
				heading += " (working)"
			}
			headings = append(headings, heading)
		}
		block := display.NewTable(headings...)
		for n := range table.Len(first) {
			cells := []string{strconv.Itoa(n)}
			for k := first; k < end && n < table.Len(k); k++ {
				cells = append(cells, cell(table, k, n, func(x float64) string { return display.Number(x, shownDigits) }))
			}
			block.Add(cells...)
		}
		_ = block.Flush(out)
		fmt.Fprintln(out)
	}
}

func (r *Result) label(k int, n any) string {
	switch {
	case k == 0:
		return fmt.Sprintf("S[%v]", n)
	case r.method.triangular:
		return fmt.Sprintf("%s[%d][%v]", r.method.symbol, k, n)
	}
	return fmt.Sprintf("%s[%v]", r.method.symbol, n)
}

// Note says which entry the estimate is, why when it is not the expected one, and how far to trust it.
func (r *Result) Note() string {
	var notes []string
	for _, table := range r.tables {
		highest := table.Columns() - 1
		if !table.HoldsEstimates(highest) {
			highest--
		}
		_, k, n := table.Estimate()
		note := fmt.Sprintf("%s on %s: the estimate is %s", r.method.Name, display.Plural(table.Len(0), "term"), r.label(k, n))
		switch {
		case k == 0 && highest > 0:
			note += ", the last term itself, since every extrapolated entry is undefined"
		case k < highest || n < table.Len(k)-1:
			note += ", since the later entries are undefined"
		}
		notes = append(notes, note+".\n"+r.remarks(table))
	}
	if !slices.ContainsFunc(notes, func(note string) bool { return note != notes[0] }) {
		return notes[0]
	}
	for i, table := range r.tables {
		notes[i] = "Column " + display.Clean(table.name) + ", " + notes[i]
	}
	return strings.Join(notes, "")
}

func (r *Result) remarks(table namedTable) (text string) {
	if table.repeats > 0 {
		text += fmt.Sprintf("It steps over %s, and numbers the others from 0.\n", display.Plural(table.repeats, "repeated term"))
	}
	a := r.method.accuracyOf(table)
	if math.IsNaN(a.error) {
		text += "There are too few terms to estimate its error.\n"
	} else if !math.IsInf(a.error, 1) {
		text += "Its estimated error is " + display.Number(a.error, 2) + ".\n"
	}
	if a.warning != "" {
		text += display.Wrap("", "Warning: "+a.warning)
	}
	return text
}

// WriteConditions reports what a user's matrix shows of Toeplitz's conditions.
func WriteConditions(w io.Writer, matrix [][]float64) error {
	c, err := accel.InspectToeplitz(matrix)
	if err != nil {
		return err
	}
	table := display.NewTable("", "", "")
	table.Indent = "  "
	add := func(condition string, evidence accel.Condition, measured string) {
		verdict := "doubtful"
		if evidence.Plausible {
			verdict = "plausible"
		}
		table.Add(condition, verdict, measured+" "+display.Number(evidence.Value, 6))
	}
	add("sums of magnitudes are bounded", c.Bounded, "the greatest is")
	add("columns tend to 0", c.ColumnsVanish, "the first ones end no higher than")
	add("row sums tend to 1", c.RowsSumToOne, "the last is")
	fmt.Fprintf(w, "Toeplitz's conditions for keeping every limit, as far as %s can show them:\n", display.Plural(len(matrix), "row"))
	return table.Flush(w)
}
