package output

import (
	"bufio"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/report"
)

const (
	// A thinned trace keeps its ends, where the method finds its way and where its rate shows, and evenly spaced
	// iterates between them.
	traceHead, traceMiddle, traceTail = 5, 9, 6
	// The trace has a column for each variable up to tracedCoordinates, and a vector is listed up to listedCoordinates.
	tracedCoordinates = 3
	listedCoordinates = 20
)

// WriteRun tells the story of one run: its trace, thinned unless everyIterate, its end, and its diagnostics.
func WriteRun(w io.Writer, row *optsweepv1.Row, everyIterate bool) error {
	out := bufio.NewWriter(w) // keeps its first error for Flush
	fmt.Fprint(out, display.Clean(fmt.Sprintf("%s on %s, n = %s", row.GetSolver(), ProblemLabel(row), display.Count(row.GetN()))))
	if start := startLabel(row); start != "standard" {
		fmt.Fprint(out, ", start "+display.Clean(start))
	}
	r := row.GetResult()
	fmt.Fprint(out, "\n\n")
	writeTrace(out, r, everyIterate)
	fmt.Fprintf(out, "%s: %s\n", StatusName(r.GetStatus()), display.CleanLines(r.GetMessage()))
	if r.GetDetail() != nil {
		facts := display.NewTable("", "")
		facts.Indent = "  "
		addOutcome(facts, row)
		addDiagnostics(facts, r.GetDetail().GetDiagnostics())
		fmt.Fprintln(out)
		_ = facts.Flush(out)
	}
	return out.Flush()
}

func constrained(r *optsweepv1.Result) bool {
	return r.GetCounters()["c_evals"] > 0 || r.GetConstraintNorm() > 0
}

func writeTrace(out *bufio.Writer, r *optsweepv1.Result, everyIterate bool) {
	trace := r.GetDetail().GetTrace()
	if len(trace) == 0 {
		return
	}
	headings := []string{">k", ">f", ">|g|", ">step", ">moved", ">cosine", ">evals"}
	if constrained(r) {
		headings = []string{">k", ">f", ">|g|", ">|c|", ">step", ">moved", ">evals"}
	}
	coordinates := len(trace[0].GetX())
	if coordinates > tracedCoordinates {
		coordinates = 0
	}
	for i := range coordinates {
		headings = append(headings, fmt.Sprintf(">x[%d]", i+1))
	}
	table, shown := display.NewTable(headings...), trace
	if !everyIterate {
		shown = thin(trace)
	}
	for _, it := range shown {
		cells := []string{strconv.FormatInt(it.GetIteration(), 10), display.Scientific(it.GetF(), 9), display.Scientific(it.GetGradientNorm(), 3)}
		move := []string{display.Number(it.GetStep(), 3), display.Scientific(it.GetStepNorm(), 3)}
		if constrained(r) {
			cells = append(append(cells, display.Scientific(it.GetConstraintNorm(), 3)), move...)
		} else {
			cells = append(append(cells, move...), display.Number(it.GetCosine(), 3))
		}
		cells = append(cells, display.Count(it.GetFEvals()+it.GetGEvals()))
		for _, x := range it.GetX()[:coordinates] {
			cells = append(cells, display.Number(x, 7))
		}
		table.Add(cells...)
	}
	_ = table.Flush(out)
	if len(shown) < len(trace) {
		fmt.Fprintf(out, "(%d of %s iterates; --trace shows them all)\n", len(shown), display.Count(len(trace)))
	}
	fmt.Fprintln(out)
}

func thin[T any](all []T) []T {
	between := len(all) - traceHead - traceTail
	if between <= traceMiddle+1 {
		return all
	}
	kept := slices.Clone(all[:traceHead])
	for i := 1; i <= traceMiddle; i++ {
		kept = append(kept, all[traceHead-1+i*(between+1)/(traceMiddle+1)])
	}
	return append(kept, all[len(all)-traceTail:]...)
}

// MissesOptimum reports a row whose f is clearly worse than its known optimum, however the run ended.
func MissesOptimum(row *optsweepv1.Row) bool {
	run := report.FromRow(row)
	run.Status = report.Converged
	delete(run.Figures, "constraint_norm")
	return row.Optimum != nil && run.Outcome() == report.Elsewhere
}

func addOutcome(facts *display.Table, row *optsweepv1.Row) {
	r := row.GetResult()
	value := Exact(r.GetF())
	if MissesOptimum(row) {
		side := "above"
		if row.GetMaximize() {
			side = "below"
		}
		value += ", " + side + " the known optimum " + display.Number(row.GetOptimum(), 12)
	} else if row.Optimum != nil {
		value += " (known optimum " + display.Number(row.GetOptimum(), 12) + ")"
	}
	facts.Add("f", value)
	facts.Add("|g|", display.Number(r.GetGradientNorm(), 3))
	if constrained(r) {
		facts.Add("|c|", display.Number(r.GetConstraintNorm(), 3))
	}
	addVector(facts, "x", r.GetDetail().GetX())
	addVector(facts, "multipliers", r.GetDetail().GetMultipliers())
	addVector(facts, "active constraints", floats(r.GetDetail().GetActiveConstraints()))
	if active := r.GetDetail().GetActiveBounds(); len(active) > 0 {
		addVector(facts, "active bounds", floats(active))
		addVector(facts, "bound multipliers", r.GetDetail().GetBoundMultipliers())
	}
	facts.Add("iterations", display.Count(r.GetIterations()))
	facts.Add("evaluations", fmt.Sprintf("%s of f, %s of the gradient, %s of the Hessian",
		display.Count(r.GetFEvals()), display.Count(r.GetGEvals()), display.Count(r.GetHEvals())))
	var counters []string
	for _, name := range slices.Sorted(maps.Keys(r.GetCounters())) {
		counters = append(counters, name+"="+Exact(r.GetCounters()[name]))
	}
	addList(facts, "counters", counters)
	facts.Add("time", display.Seconds(r.GetCpuSeconds())+" of processor, "+display.Seconds(r.GetWallSeconds())+" elapsed")
}

func floats(whole []int64) (values []float64) {
	for _, k := range whole {
		values = append(values, float64(k))
	}
	return values
}

func addVector(facts *display.Table, label string, v []float64) {
	var items []string
	for _, x := range v[:min(len(v), listedCoordinates)] {
		items = append(items, display.Number(x, 10))
	}
	if len(v) > listedCoordinates {
		items = append(items[:3], fmt.Sprintf("... (--format jsonl gives all %s)", display.Count(len(v))))
	}
	addList(facts, label, items)
}

// addList spreads items over as many lines as they need.
func addList(facts *display.Table, label string, items []string) {
	const labelRoom = 22
	for len(items) > 0 {
		fit := 1
		for fit < len(items) && len(strings.Join(items[:fit+1], ", ")) <= display.LineWidth-labelRoom {
			fit++
		}
		line := strings.Join(items[:fit], ", ")
		if items = items[fit:]; len(items) > 0 {
			line += ","
		}
		facts.Add(label, line)
		label = ""
	}
}

func addDiagnostics(facts *display.Table, d *optsweepv1.Diagnostics) {
	if d == nil {
		return
	}
	facts.Add()
	if !math.IsNaN(d.GetMinCosine()) {
		facts.Add("Zoutendijk", fmt.Sprintf("least cosine %s, sum of |g|² cos² %s", display.Number(d.GetMinCosine(), 3), display.Number(d.GetZoutendijkSum(), 6)))
	}
	switch rate := "rate " + display.Number(d.GetRate(), 4); {
	case math.IsNaN(d.GetRate()):
		facts.Add("convergence", "too few iterates to estimate a rate")
	case math.IsNaN(d.GetOrder()):
		facts.Add("convergence", rate+", order undetermined")
	default:
		facts.Add("convergence", rate+", order "+display.Number(d.GetOrder(), 3))
	}
	if verdict := d.GetVerdict(); verdict != "" {
		if !math.IsNaN(d.GetMinEigenvalue()) {
			verdict += fmt.Sprintf(" (the Hessian's eigenvalues run from %s to %s)", display.Number(d.GetMinEigenvalue(), 4), display.Number(d.GetMaxEigenvalue(), 4))
		}
		facts.Add("second order", verdict)
	}
}
