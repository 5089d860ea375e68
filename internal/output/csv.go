package output

import (
	"bufio"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/output/column"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/report"
)

type csvWriter struct {
	out     *bufio.Writer
	columns []column.Column
	run     report.Run
	cells   []string
	// options holds the values of the columns for options, by solver and column.
	options map[[2]string]string
}

// newCSVWriter adds further columns to the usual ones.
func newCSVWriter(w io.Writer, further ...column.Column) *csvWriter {
	c := &csvWriter{out: bufio.NewWriter(w), columns: slices.Clone(column.Written)}
	for _, one := range further {
		if !slices.ContainsFunc(c.columns, func(other column.Column) bool { return other.Name == one.Name }) {
			c.columns = append(c.columns, one)
		}
	}
	for _, one := range c.columns {
		c.cells = append(c.cells, TextCell(one.Name))
	}
	_ = c.line(c.cells) // buffered: an error comes back from the next Write or Flush
	return c
}

func (w *csvWriter) Write(row *optsweepv1.Row) error {
	w.run = report.FromRow(row)
	w.run.Figures["skipped_updates"] = float64(row.GetResult().GetSkippedUpdates())
	return w.writeRun("")
}

func (w *csvWriter) writeRun(solved string) error {
	w.cells = w.cells[:0]
	for _, c := range w.columns {
		switch {
		case c.Name == column.Solved:
			w.cells = append(w.cells, solved)
		case !c.IsFigure() && strings.HasPrefix(c.Name, column.OptionPrefix):
			w.cells = append(w.cells, w.options[[2]string{w.run.Solver, c.Name}])
		case c.IsFigure():
			w.cells = append(w.cells, figureCell(&w.run, c))
		default:
			w.cells = append(w.cells, labelCell(Label(&w.run, c.Name)))
		}
	}
	return w.line(w.cells)
}

func figureCell(run *report.Run, c column.Column) string {
	if value, has := run.Figures[c.Name]; has {
		return Exact(value)
	} else if c.Measured {
		return "NaN"
	}
	return ""
}

func labelCell(field any) string {
	switch field := field.(type) {
	case *string:
		return TextCell(*field)
	case *int64:
		return strconv.FormatInt(*field, 10)
	case *int:
		return strconv.Itoa(*field)
	case *bool:
		return strconv.FormatBool(*field)
	}
	return ""
}

// line quotes more than encoding/csv can be made to: also what readers might trim, or take for a comment.
func (w *csvWriter) line(cells []string) error {
	for k, cell := range cells {
		if k > 0 {
			_ = w.out.WriteByte(',') // an error comes back at the end of the line
		}
		if strings.ContainsAny(cell, `,"`) || strings.TrimSpace(cell) != cell || k == 0 && strings.IndexAny(cell, "#%/") == 0 {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		_, _ = w.out.WriteString(cell)
	}
	return w.out.WriteByte('\n')
}

func (w *csvWriter) Flush() error { return w.out.Flush() }

// WriteCSV writes a comparison's runs as a sweep's rows are written, with its judgement of each, and further columns
// for the figures named and for the options that vary among its solvers.
func WriteCSV(w io.Writer, c *report.Comparison, figures []string) error {
	further := []column.Column{{Name: column.Solved}, {Name: column.EvalsToLevel, Kind: column.Reference}}
	for _, name := range figures {
		further = append(further, column.Column{Name: name, Kind: column.Cost})
	}
	optionColumns, options := optionsOf(c)
	out := newCSVWriter(w, append(further, optionColumns...)...)
	out.options = options
	for entry := range c.Entries() {
		out.run = c.RunAt(entry)
		// A sweep's row has all the counts, and shows 0 for a method that makes no updates.
		if _, counted := out.run.Figures["h_evals"]; counted {
			out.run.Figures["skipped_updates"] += 0
		}
		solved := ""
		delete(out.run.Figures, column.EvalsToLevel)
		if entry.Instance >= 0 {
			solved = strconv.FormatBool(c.Outcome(entry.Instance, entry.Solver) == report.Solved)
			if evaluations := c.EvaluationsToLevel(entry.Instance, entry.Solver); !math.IsNaN(evaluations) {
				out.run.Figures[column.EvalsToLevel] = evaluations
			}
		}
		if err := out.writeRun(solved); err != nil {
			return err
		}
	}
	return out.Flush()
}

// optionsOf returns a column for each option that varies in a grid, and the cells by solver and column.
func optionsOf(c *report.Comparison) (columns []column.Column, cells map[[2]string]string) {
	cells = map[[2]string]string{}
	for _, g := range c.Grids() {
		for j, option := range g.Options {
			name := column.OptionPrefix + option
			columns = append(columns, column.Column{Name: name})
			for k, s := range g.Solvers {
				cells[[2]string{c.Solvers[s], name}] = OptionCell(g.Values[k][j])
			}
		}
	}
	return columns, cells
}

// Exact returns the shortest digits that read back as x, with no exponent on a count.
func Exact(x float64) string { return string(appendExact(make([]byte, 0, 32), x)) }

func appendExact(b []byte, x float64) []byte {
	switch {
	case math.IsInf(x, 1):
		return append(b, "Inf"...)
	case x == math.Trunc(x) && math.Abs(x) < 1e15:
		return strconv.AppendFloat(b, x, 'f', -1, 64)
	}
	return strconv.AppendFloat(b, x, 'g', -1, 64)
}

// TextCell puts an apostrophe before text that a spreadsheet would run as a formula. Text that begins with an
// apostrophe gets one too, so that a reader can always take the first one off.
func TextCell(s string) string {
	s = display.Clean(s)
	if strings.IndexAny(strings.TrimSpace(s), "=+-@'＝＋－＠") == 0 {
		return "'" + s
	}
	return s
}

// OptionCell is TextCell for a value that may be a number, whose minus is no formula.
func OptionCell(value string) string {
	if _, err := strconv.ParseFloat(value, 64); err == nil {
		return value
	}
	return TextCell(value)
}

// CellText takes off the apostrophe that TextCell put on.
func CellText(cell string) string {
	if text, marked := strings.CutPrefix(cell, "'"); marked && TextCell(text) == cell {
		return text
	}
	return cell
}
