package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/output/column"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// Instance is one problem, with values for its parameters, at one size from one start, in one repeat. All but Problem
// may be left out.
type Instance struct {
	Problem string
	N       int64
	Start   string
	// Parameters is a list such as "k=3 lambda=0.1".
	Parameters string
	// Repeat counts from 1, and is 0 in a sweep without repeats.
	Repeat int
}

func (in Instance) String() string {
	text := in.Problem
	if in.Parameters != "" {
		text += " (" + in.Parameters + ")"
	}
	if in.N != 0 {
		text += fmt.Sprintf(", n = %d", in.N)
	}
	if in.Start != "" && in.Start != "standard" {
		text += ", start " + in.Start
	}
	if in.Repeat != 0 {
		text += fmt.Sprintf(", repeat %d", in.Repeat)
	}
	return text
}

// Converged is the status of a run that succeeded. Any other status is a reason for failure.
const Converged = "converged"

// The statuses of a run that did not take place, and so has no result.
const statusSkipped, statusError = "skipped", "error"

func tookPlace(status string) bool { return status != statusSkipped && status != statusError }

// Run is what one solver did on one instance.
type Run struct {
	Instance
	Solver  string
	Status  string
	Message string
	// Figures holds the run's numbers under the names of the columns of results.csv, or any others. "f" is the final
	// value, "start_f" the first, and "optimum" the problem's best if it is known. NaN is the same as absent.
	Figures map[string]float64
	// History holds the best f so far, beginning with the start's. Data profiles and the rule ByValue need it.
	History []Progress
	// Milestones holds what it had cost to meet each looser bound on the gradient. Options.Gradient needs them.
	Milestones []Milestone
	// Trace holds the iterates, if they were recorded. Results keeps up to 100, evenly spaced.
	Trace []Iterate
	// X is the returned point. Results keeps it for up to 20 variables.
	X       []float64
	Machine Machine
	// AtFloor says that the run stalled at a minimum, as closely as floating point allows.
	AtFloor    bool
	Conditions Conditions
}

// Conditions holds what a comparison must know of how a run was made. Any of its fields may be empty.
type Conditions struct {
	// Maximize says that more is better. Every value of f, the optimum and the history included, has the user's sign.
	Maximize bool
	// Family names the near-copies that the problem belongs to, which count as one piece of evidence.
	Family string
	// AskedN is the size that was asked for, when the problem could only take another.
	AskedN int64
	// ProblemID tells two problems of one name apart.
	ProblemID string
	// Stop and Noise are lists such as "gradient=1e-06 iterations=20000" and "relative=0.001".
	Stop, Noise string
	// SolverIsProgram says that the solver is a separate program, and not built in.
	SolverIsProgram bool
	// TimedOnce says that the times are those of a single solve, with no warm-up.
	TimedOnce bool
	// SolverCode and ProblemCode identify the script of a solver or a problem that is a program, and its libraries.
	SolverCode, ProblemCode string
}

// Progress says that F was the best value after so many evaluations.
type Progress struct {
	Evaluations int64
	F           float64
}

// Milestone is the first iterate at which the measure that the stop rule gradient bounds was within another power of ten.
type Milestone struct {
	Stationarity, F                    float64
	Iterations, FEvals, GEvals, HEvals int64
}

// Iterate gives the gradient's norm after so many evaluations.
type Iterate struct {
	Evaluations  int64
	GradientNorm float64
}

// Machine says what computed a run. Any of its fields may be empty.
type Machine struct{ Worker, Version, Processor, SIMD string }

// FromRow converts a row of a sweep. History, Milestones, Trace and X need the row's detail.
func FromRow(row *optsweepv1.Row) Run {
	r := row.GetResult()
	where, detail := r.GetProvenance(), r.GetDetail()
	run := Run{
		Instance: Instance{row.GetProblem(), row.GetN(), row.GetStart(), row.GetParameters(), int(row.GetRepeat())},
		Solver:   row.GetSolver(), Status: statusNames[r.GetStatus()], Message: r.GetMessage(),
		Figures: make(map[string]float64, 12+len(r.GetCounters())),
		X:       detail.GetX(),
		Machine: Machine{where.GetWorker(), where.GetVersion(), where.GetProcessor(), where.GetSimd()},
		AtFloor: r.GetAtFloor(),
		Conditions: Conditions{
			Maximize: row.GetMaximize(), Family: row.GetFamily(), AskedN: row.GetAskedN(), ProblemID: row.GetProblemId(),
			Stop: row.GetStop(), Noise: row.GetNoise(), SolverIsProgram: row.GetSolverIsProgram(), TimedOnce: row.GetTimedOnce(),
			SolverCode: where.GetSolverCode(), ProblemCode: where.GetProblemCode(),
		},
	}
	figures := run.Figures
	for name, count := range r.GetCounters() {
		figures[name] = count
	}
	for _, c := range column.Written {
		if c.Of == nil {
			continue
		}
		if value := c.Of(row); c.Measured || !math.IsNaN(value) {
			figures[c.Name] = value
		}
	}
	counts, values := detail.GetHistoryEvaluations(), detail.GetHistoryF()
	if points := min(len(counts), len(values)); points > 0 {
		run.History = make([]Progress, points)
		for i := range run.History {
			run.History[i] = Progress{counts[i], values[i]}
		}
	}
	measures, costs := detail.GetMilestoneValues(), detail.GetMilestoneCounts()
	run.Milestones = slices.Grow(run.Milestones, len(measures)/2)
	for ; len(measures) >= 2 && len(costs) >= 4; measures, costs = measures[2:], costs[4:] {
		run.Milestones = append(run.Milestones, Milestone{measures[0], measures[1], costs[0], costs[1], costs[2], costs[3]})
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
