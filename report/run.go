package report

import (
	"fmt"
	"math"
	"strings"

	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// Instance is one problem at one size from one start. N and Start may be left out.
type Instance struct {
	Problem string
	N       int64
	Start   string
}

func (in Instance) String() string {
	text := in.Problem
	if in.N != 0 {
		text += fmt.Sprintf(", n = %d", in.N)
	}
	if in.Start != "" && in.Start != "standard" {
		text += ", start " + in.Start
	}
	return text
}

// Converged is the status of a run that succeeded. Any other status is a reason for failure.
const Converged = "converged"

// Run is what one solver did on one instance.
type Run struct {
	Instance
	Solver  string
	Status  string
	Message string
	// Figures holds the run's numbers under the names of the columns of results.csv, or any others. "f" is the final
	// value, and "optimum" the problem's least value if it is known. NaN is the same as absent.
	Figures map[string]float64
	// History holds the best f so far, beginning with the start's. Only data profiles need it.
	History []Progress
	// Trace holds the iterates, if they were recorded. Results keeps up to 100, evenly spaced.
	Trace []Iterate
	// X is the returned point. Results keeps it for up to 20 variables.
	X       []float64
	Machine Machine
}

const keptCoordinates, keptIterates = 20, 100

// Progress says that F was the best value after so many evaluations.
type Progress struct {
	Evaluations int64
	F           float64
}

// Iterate gives the gradient's norm after so many evaluations.
type Iterate struct {
	Evaluations  int64
	GradientNorm float64
}

// Machine says what computed a run. Any of its fields may be empty.
type Machine struct{ Worker, Version, Processor, SIMD string }

// Outcome sorts runs by what they achieved. Only a Solved run has a finite cost.
type Outcome uint8

// The outcomes.
const (
	// Solved is a run that converged, and not above the known optimum.
	Solved Outcome = iota
	// Elsewhere is a run that converged more than 1e-4·max(1, |optimum|) above the known optimum.
	Elsewhere
	// Failed is a run that ended in any other way but the next two.
	Failed
	// Skipped is a pairing of solver and problem that could not run.
	Skipped
	// Errored is a run that itself failed, for instance by crashing.
	Errored
)

func (o Outcome) String() string {
	return [...]string{"solved", "elsewhere", "failed", "skipped", "error"}[min(o, Errored)]
}

// Outcome returns what the run achieved.
func (r Run) Outcome() Outcome {
	f, hasF := r.Figures["f"]
	optimum, known := r.Figures["optimum"]
	if !hasF || !known {
		f = math.NaN()
	}
	return outcomeOf(r.Status, f, optimum)
}

func outcomeOf(status string, f, optimum float64) Outcome {
	// Published optima often have six digits, and a gradient test leaves flat problems a little short.
	const tolerance = 1e-4
	switch {
	case status == "skipped":
		return Skipped
	case status == "error":
		return Errored
	case status != Converged:
		return Failed
	case f-optimum > tolerance*max(1, math.Abs(optimum)):
		return Elsewhere
	}
	return Solved
}

// FromRow converts a row of a sweep. History, Trace and X need the row's detail.
func FromRow(row *optsweepv1.Row) Run {
	r := row.GetResult()
	where, detail := r.GetProvenance(), r.GetDetail()
	run := Run{
		Instance: Instance{row.GetProblem(), row.GetN(), row.GetStart()},
		Solver:   row.GetSolver(), Status: statusNames[r.GetStatus()], Message: r.GetMessage(),
		Figures: make(map[string]float64, 10+len(r.GetCounters())),
		X:       detail.GetX(),
		Machine: Machine{where.GetWorker(), where.GetVersion(), where.GetProcessor(), where.GetSimd()},
	}
	figures := run.Figures
	for name, count := range r.GetCounters() {
		figures[name] = count
	}
	figures["f"], figures["gradient_norm"], figures["constraint_norm"] = r.GetF(), r.GetGradientNorm(), r.GetConstraintNorm()
	figures["iterations"], figures["f_evals"] = float64(r.GetIterations()), float64(r.GetFEvals())
	figures["g_evals"], figures["h_evals"] = float64(r.GetGEvals()), float64(r.GetHEvals())
	figures["cpu_seconds"], figures["wall_seconds"] = r.GetCpuSeconds(), r.GetWallSeconds()
	if row != nil && row.Optimum != nil {
		figures["optimum"] = row.GetOptimum()
	}
	counts, values := detail.GetHistoryEvaluations(), detail.GetHistoryF()
	if points := min(len(counts), len(values)); points > 0 {
		run.History = make([]Progress, points)
		for i := range run.History {
			run.History[i] = Progress{counts[i], values[i]}
		}
	}
	for _, it := range detail.GetTrace() {
		run.Trace = append(run.Trace, Iterate{it.GetFEvals() + it.GetGEvals(), it.GetGradientNorm()})
	}
	return run
}

var statusNames = func() map[optsweepv1.Status]string {
	names := map[optsweepv1.Status]string{}
	for number, name := range optsweepv1.Status_name {
		names[optsweepv1.Status(number)] = strings.ToLower(strings.TrimPrefix(name, "STATUS_"))
	}
	return names
}()
