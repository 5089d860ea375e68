// Package column is the one table of the columns of results. The writers of CSV and JSON Lines, their readers, and the
// analysis all follow it.
//
// CONTRIBUTING.md says how to add a figure. A new label also takes a field in report.Run, which report.FromRow fills
// and output.Label names.
package column

import (
	"math"
	"slices"
	"strings"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// Kind says what a column holds.
type Kind uint8

// The kinds.
const (
	// Label is text, a whole number or a flag that describes the run.
	Label Kind = iota
	// Setting is a label that is read only from our own tables, since other tools use its name for other things.
	Setting
	// Cost is a figure of the run by which solvers can be ranked.
	Cost
	// Counter is a cost that only some methods keep.
	Counter
	// Reference is a figure by which a run is judged.
	Reference
)

// Column describes a column.
type Column struct {
	Name string
	Kind Kind
	// Aliases are the headings that other tools use for it, the surest first, with spaces between them.
	Aliases string
	// Of gives a figure from a row, or NaN. A counter needs none.
	Of func(*pb.Row) float64
	// Measured marks a figure that CSV shows as NaN when it is absent. Any other is then empty.
	Measured bool
}

// IsFigure reports a column that belongs in a run's Figures.
func (c Column) IsFigure() bool { return c.Kind >= Cost }

// Headings lists the column's name and then its aliases.
func (c Column) Headings() []string { return append([]string{c.Name}, strings.Fields(c.Aliases)...) }

// Written are the columns of every CSV file, in order. A new one goes last. The header is the same for every sweep,
// so that files can be joined and a stream can begin before any result is known.
var Written = []Column{
	{Name: "problem", Aliases: "problem_name problemname prob instance instance_name function test_problem benchmark test case model name"},
	{Name: "n", Aliases: "dim dimension dimensions nvar nvars size"},
	{Name: "start", Aliases: "x0 seed replicate repetition rep trial"},
	{Name: "solver", Aliases: "solver_name solvername algorithm algname algo alg optimizer optimiser method"},
	{Name: "status", Aliases: "success solved converged exit_status exitflag exit_flag termination_status termination exit outcome flag result ok"},
	{Name: "f", Kind: Cost, Of: figure((*pb.Result).GetF), Measured: true, Aliases: "fun fval f_final final_f objective obj objective_value " +
		"minimum fmin f_min fx f_x f_val f_value fvalue objval obj_val obj_value final_value final_objective function_value best_f f_best fbest " +
		"best_value min_value minimum_value final_loss final_cost loss"},
	{Name: "gradient_norm", Kind: Cost, Of: figure((*pb.Result).GetGradientNorm), Measured: true, Aliases: "gnorm grad_norm"},
	{Name: "constraint_norm", Kind: Cost, Of: figure((*pb.Result).GetConstraintNorm), Measured: true,
		Aliases: "maxcv constr_violation constraint_violation infeasibility primal_feas"},
	{Name: "iterations", Kind: Cost, Of: figure((*pb.Result).GetIterations), Aliases: "nit iter iters niter n_iter num_iterations"},
	{Name: "f_evals", Kind: Cost, Of: figure((*pb.Result).GetFEvals), Aliases: "nfev nf fevals neval_obj"},
	{Name: "g_evals", Kind: Cost, Of: figure((*pb.Result).GetGEvals), Aliases: "njev ngev ng gevals neval_grad"},
	{Name: "h_evals", Kind: Cost, Of: figure((*pb.Result).GetHEvals), Aliases: "nhev nh hevals neval_hess"},
	{Name: "skipped_updates", Kind: Counter},
	{Name: "cpu_seconds", Kind: Cost, Of: figure((*pb.Result).GetCpuSeconds), Measured: true},
	{Name: "wall_seconds", Kind: Cost, Of: figure((*pb.Result).GetWallSeconds), Measured: true},
	{Name: "worker", Aliases: "host hostname machine"},
	{Name: "message"},
	{Name: "c_evals", Kind: Counter},
	{Name: "linearisations", Kind: Counter},
	{Name: "restorations", Kind: Counter},
	{Name: "unit_steps", Kind: Counter},
	{Name: "resets", Kind: Counter},
	{Name: "optimum", Kind: Reference, Of: optimum, Aliases: "fopt f_opt fstar f_star"},
	{Name: "at_floor"},
	{Name: "parameters"},
	{Name: "repeat"},
	{Name: "maximize"},
	{Name: "start_f", Kind: Reference, Of: startF, Aliases: "f0 f_0 f_start initial_f f_initial"},
	{Name: "better_f", Kind: Reference, Of: betterF},
	{Name: "family"},
	{Name: "asked_n", Kind: Setting},
	{Name: "problem_id", Kind: Setting},
	{Name: "stop", Kind: Setting},
	{Name: "noise", Kind: Setting},
	{Name: "solver_is_program", Kind: Setting},
	{Name: "timed_once", Kind: Setting},
}

// The columns that hold the analysis's judgement, in the files that run and report write.
const (
	Solved = "solved"
	// EvalsToLevel is the evaluations after which a run had solved its instance, when that is judged by value. It
	// stands in for the history, which CSV lacks.
	EvalsToLevel = "evals_to_level"
)

// All adds to Written the columns that are read wherever a file has them.
var All = slices.Concat(Written, []Column{
	{Name: "evaluations", Kind: Cost, Aliases: "evals"},
	{Name: EvalsToLevel, Kind: Reference},
	{Name: "processor"},
	{Name: "version", Kind: Setting},
	{Name: "simd", Kind: Setting},
	{Name: "solver_code", Kind: Setting},
	{Name: "problem_code", Kind: Setting},
})

var byName = func() map[string]Column {
	columns := map[string]Column{}
	for _, c := range All {
		columns[c.Name] = c
	}
	return columns
}()

// Named returns the column with this name, if there is one.
func Named(name string) (Column, bool) {
	c, known := byName[name]
	return c, known
}

// OfKind returns the names of the columns of one kind.
func OfKind(kind Kind) (names []string) {
	for _, c := range All {
		if c.Kind == kind {
			names = append(names, c.Name)
		}
	}
	return names
}

func figure[T int64 | float64](get func(*pb.Result) T) func(*pb.Row) float64 {
	return func(row *pb.Row) float64 { return float64(get(row.GetResult())) }
}

func optimum(row *pb.Row) float64 {
	if row == nil || row.Optimum == nil {
		return math.NaN()
	}
	return row.GetOptimum()
}

func startF(row *pb.Row) float64 {
	if r := row.GetResult(); r == nil || r.StartF == nil {
		return math.NaN()
	}
	return row.GetResult().GetStartF()
}

func betterF(row *pb.Row) float64 {
	if r := row.GetResult(); r == nil || r.BetterF == nil {
		return math.NaN()
	}
	return row.GetResult().GetBetterF()
}
