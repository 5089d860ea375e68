package output

import (
	"bufio"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/report"
)

// counterColumns are the methods' counters that have a column. The header is the same for every sweep, so that
// files can be joined and a stream can begin before any result is known.
var counterColumns = []string{"c_evals", "linearisations", "restorations", "unit_steps", "resets"}

var (
	// measuredColumns are NaN when absent, and other figures are empty.
	measuredColumns = []string{"f", "gradient_norm", "constraint_norm", "cpu_seconds", "wall_seconds"}
	earlyFigures    = []string{
		"f", "gradient_norm", "constraint_norm", "iterations", "f_evals", "g_evals", "h_evals", "skipped_updates", "cpu_seconds", "wall_seconds",
	}
	lateFigures = append(slices.Clone(counterColumns), "optimum")
)

type csvWriter struct {
	out   *bufio.Writer
	late  []string // the figures after the message
	cells []string
}

// newCSVWriter adds a column for each of the figures that has none.
func newCSVWriter(w io.Writer, figures ...string) *csvWriter {
	c := &csvWriter{out: bufio.NewWriter(w), late: slices.Clone(lateFigures)}
	header := slices.Concat([]string{"problem", "n", "start", "solver", "status"}, earlyFigures, []string{"worker", "message"}, lateFigures)
	for _, name := range figures {
		if !slices.Contains(header, name) {
			header, c.late = append(header, TextCell(name)), append(c.late, name)
		}
	}
	_ = c.line(header) // buffered: an error comes back from the next Write or Flush
	return c
}

func (w *csvWriter) Write(row *optsweepv1.Row) error {
	run := report.FromRow(row)
	run.Figures["skipped_updates"] = float64(row.GetResult().GetSkippedUpdates())
	return w.writeRun(run)
}

func (w *csvWriter) writeRun(run report.Run) error {
	w.cells = append(w.cells[:0], TextCell(run.Problem), strconv.FormatInt(run.N, 10), TextCell(run.Start), TextCell(run.Solver), TextCell(run.Status))
	w.addFigures(run, earlyFigures)
	w.cells = append(w.cells, TextCell(run.Machine.Worker), TextCell(run.Message))
	w.addFigures(run, w.late)
	return w.line(w.cells)
}

func (w *csvWriter) addFigures(run report.Run, names []string) {
	for _, name := range names {
		cell := ""
		if value, has := run.Figures[name]; has {
			cell = Exact(value)
		} else if slices.Contains(measuredColumns, name) {
			cell = "NaN"
		}
		w.cells = append(w.cells, cell)
	}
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

// WriteCSV writes runs as a sweep's rows are written, with further columns for the figures named.
func WriteCSV(w io.Writer, results *report.Results, figures []string) error {
	out := newCSVWriter(w, figures...)
	for run := range results.All() {
		// A sweep's row has all the counts, and shows 0 for a method that makes no updates.
		if _, counted := run.Figures["h_evals"]; counted {
			run.Figures["skipped_updates"] += 0
		}
		if err := out.writeRun(run); err != nil {
			return err
		}
	}
	return out.Flush()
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

// CellText takes off the apostrophe that TextCell put on.
func CellText(cell string) string {
	if text, marked := strings.CutPrefix(cell, "'"); marked && TextCell(text) == cell {
		return text
	}
	return cell
}
