package report

import (
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// counterColumns are the methods' counters that have a column. The header is the same for every sweep, so that
// files can be joined and a stream can begin before any result is known.
var counterColumns = []string{"c_evals", "linearisations", "restorations", "unit_steps", "resets"}

var csvHeader = slices.Concat([]string{
	"problem", "n", "start", "solver", "status", "f", "gradient_norm", "constraint_norm", "iterations",
	"f_evals", "g_evals", "h_evals", "skipped_updates", "cpu_seconds", "wall_seconds", "worker", "message",
}, counterColumns, []string{"optimum"})

type csvWriter struct{ out *csv.Writer }

func newCSVWriter(w io.Writer) csvWriter {
	out := csv.NewWriter(w)
	_ = out.Write(csvHeader) // buffered: an error comes back from the next Write or Flush
	return csvWriter{out}
}

func (w csvWriter) Write(row *optsweepv1.Row) error {
	r := row.GetResult()
	whole := func(n int64) string { return strconv.FormatInt(n, 10) }
	cells := append(make([]string, 0, len(csvHeader)),
		TextCell(row.GetProblem()), whole(row.GetN()), TextCell(row.GetStart()), TextCell(row.GetSolver()),
		StatusName(r.GetStatus()), Exact(r.GetF()), Exact(r.GetGradientNorm()), Exact(r.GetConstraintNorm()),
		whole(r.GetIterations()), whole(r.GetFEvals()), whole(r.GetGEvals()), whole(r.GetHEvals()),
		whole(r.GetSkippedUpdates()), Exact(r.GetCpuSeconds()), Exact(r.GetWallSeconds()),
		TextCell(r.GetProvenance().GetWorker()), TextCell(r.GetMessage()))
	for _, name := range counterColumns {
		count, kept := r.GetCounters()[name]
		cells = append(cells, optionalCell(count, kept))
	}
	return w.out.Write(append(cells, optionalCell(row.GetOptimum(), row.Optimum != nil)))
}

func (w csvWriter) Flush() error {
	w.out.Flush()
	return w.out.Error()
}

// Exact returns the shortest digits that read back as x, with no exponent on a count.
func Exact(x float64) string {
	switch {
	case math.IsInf(x, 1):
		return "Inf"
	case x == math.Trunc(x) && math.Abs(x) < 1e15:
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

func optionalCell(x float64, present bool) string {
	if !present {
		return ""
	}
	return Exact(x)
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
