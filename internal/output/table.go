package output

import (
	"io"
	"strconv"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/stoprule"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// heldRows is how many rows a table looks at to choose its widths before it writes any.
const heldRows = 4096

type tableWriter struct {
	out   io.Writer
	table *display.Table
}

func newTableWriter(w io.Writer) tableWriter {
	return tableWriter{w, display.NewTable(
		"problem", ">n", "start", "solver", "status", ">f", ">|g|", ">|c|", ">iterations", ">evaluations", ">time", "message")}
}

func (w tableWriter) Write(row *optsweepv1.Row) error {
	r := row.GetResult()
	message := r.GetMessage()
	if r.GetStatus() == optsweepv1.Status_STATUS_CONVERGED && !strings.Contains(message, stoprule.BadScale) {
		message = "" // it would repeat the norms, and bury the messages that matter
	}
	status := StatusName(r.GetStatus())
	if r.GetAtFloor() {
		status += ", at floor"
	}
	w.table.Add(ProblemLabel(row), strconv.FormatInt(row.GetN(), 10), startLabel(row), row.GetSolver(), status,
		display.Number(r.GetF(), 7), display.Number(r.GetGradientNorm(), 2), display.Number(r.GetConstraintNorm(), 2),
		display.Count(r.GetIterations()), display.Count(r.GetFEvals()+r.GetGEvals()+r.GetHEvals()), display.Seconds(r.GetCpuSeconds()), message)
	if w.table.Pending() >= heldRows {
		return w.Flush()
	}
	return nil
}

func (w tableWriter) Flush() error { return w.table.Flush(w.out) }

// ProblemLabel names a row's problem with the values of its parameters.
func ProblemLabel(row *optsweepv1.Row) string {
	if row.GetParameters() == "" {
		return row.GetProblem()
	}
	return row.GetProblem() + " (" + row.GetParameters() + ")"
}

func startLabel(row *optsweepv1.Row) string {
	if row.GetRepeat() == 0 {
		return row.GetStart()
	}
	return row.GetStart() + ", repeat " + strconv.Itoa(int(row.GetRepeat()))
}
