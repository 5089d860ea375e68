package constrained

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/optsweep/optsweep/kernels/internal/kkt"
	"github.com/optsweep/optsweep/kernels/vec"
)

// Cause says why an Iterator cannot go on.
type Cause string

// The causes.
const (
	// NonFinite is a NaN or an infinity at the start, or multipliers that overflow. At a trial it only rejects that.
	NonFinite Cause = "non-finite"
	// Stalled is a point from which no step makes progress, usually because rounding hides it.
	Stalled Cause = "stalled"
	// Unbounded is a run that leaves for infinity along the constraints.
	Unbounded Cause = "unbounded"
	// Diverged is a run that leaves for infinity without meeting the constraints.
	Diverged Cause = "diverged"
	// RankDeficient is a Jacobian with dependent rows that could be neither left nor worked around.
	RankDeficient Cause = "rank-deficient"
	// Inconsistent is a point that violates the constraints, with none nearby that violates them less.
	// The test is local: there may be feasible points elsewhere.
	Inconsistent Cause = "inconsistent"
)

// Failure is the error with which a run ends.
type Failure struct {
	Cause Cause
	// Constraints lists those at fault, counted from 0, where that is known.
	Constraints []int
	// Message says it in words, and counts constraints and variables from 1.
	Message string
}

func (f *Failure) Error() string { return f.Message }

func fail(cause Cause, constraints []int, format string, args ...any) *Failure {
	return &Failure{cause, constraints, fmt.Sprintf(format, args...)}
}

// MemoryError is the refusal of a problem too large for Options.MemoryLimit.
type MemoryError struct {
	// What names the storage that dominates.
	What string
	// Bytes is the estimated need of the whole Iterator.
	Bytes, Limit int64
}

func (e *MemoryError) Error() string {
	const megabyte = 1e6
	return fmt.Sprintf("%s needs %.0f MB, past the memory limit of %.0f MB", e.What, float64(e.Bytes)/megabyte, float64(e.Limit)/megabyte)
}

func (it *Iterator) where() string {
	if it.counters.Iterations == 0 {
		return "at the start"
	}
	return fmt.Sprintf("at iteration %d", it.counters.Iterations)
}

// nonFinite names the first thing at the current point that is not finite.
func (it *Iterator) nonFinite() *Failure {
	text, row := kkt.NonFinite(kkt.Point{X: it.y.x, G: it.at.gradient, C: it.y.c, Jacobian: it.at.jac}, it.y.f)
	var rows []int
	if row >= 0 {
		rows = []int{row}
	}
	return fail(NonFinite, rows, "%s %s", text, it.where())
}

// diverged describes a runaway.
func (it *Iterator) diverged() *Failure {
	reason := fmt.Sprintf("f fell to %.3g, below %.3g", it.y.f, it.deepest)
	if size := vec.NormInf(it.y.x); size > it.farthest {
		reason = fmt.Sprintf("|x| grew to %.3g, past %.3g, with f = %.3g", size, it.farthest, it.y.f)
	}
	if it.nearlyFeasible() {
		return fail(Unbounded, nil, "%s", reason)
	}
	violated := it.violated()
	return fail(Diverged, violated, "%s, without meeting %s (|c| = %.3g)", reason, nameConstraints(violated), it.y.violation)
}

func (it *Iterator) rankDeficient(sequel string) *Failure {
	var dependent []int
	for i, aside := range it.at.aside {
		if aside {
			dependent = append(dependent, i)
		}
	}
	return fail(RankDeficient, dependent, "the Jacobian has rank %d with %s: the gradient of %s is zero or depends on the others, %s",
		it.at.rank.Kept, it.shape(), nameConstraints(dependent), sequel)
}

// inconsistent describes a point where ‖c‖₂ is stationary. There Aᵀc = 0, so the constraints that are violated are
// just those whose gradients take part in the dependence.
func (it *Iterator) inconsistent() *Failure {
	violated := it.violated()
	if it.watch.leastViolation == 0 {
		return fail(Stalled, violated, "an earlier iterate was feasible, but here |c| = %.3g has stopped falling, in %s",
			it.y.violation, nameConstraints(violated))
	}
	verdict := "contradict each other"
	if len(violated) == 1 {
		verdict = "cannot be met"
	}
	surplus := ""
	if it.m > it.n {
		surplus = fmt.Sprintf(" (more constraints than variables: %d on %d)", it.m, it.n)
	}
	return fail(Inconsistent, violated, "the constraints appear inconsistent%s: %s %s near this point, where |c| = %.3g has stopped falling",
		surplus, nameConstraints(violated), verdict, it.y.violation)
}

func (it *Iterator) shape() string {
	if it.m > it.n {
		return fmt.Sprintf("more constraints than variables (%d on %d)", it.m, it.n)
	}
	return fmt.Sprintf("m = %d", it.m)
}

// violated lists the constraints that carry the violation, the worst first.
func (it *Iterator) violated() []int {
	const share = 0.01
	c, least := it.y.c, share*vec.NormInf(it.y.c)
	var violated []int
	for i, value := range c {
		if math.Abs(value) >= least {
			violated = append(violated, i)
		}
	}
	slices.SortStableFunc(violated, func(i, j int) int { return cmp.Compare(math.Abs(c[j]), math.Abs(c[i])) })
	return violated
}

// nameConstraints writes the first few of a list, as in "constraints 1, 2 and 5".
func nameConstraints(list []int) string {
	const most = 5
	var names []string
	for _, i := range slices.Sorted(slices.Values(list[:min(most, len(list))])) {
		names = append(names, strconv.Itoa(i+1))
	}
	if len(list) > most {
		names = append(names, fmt.Sprintf("%d more", len(list)-most))
	}
	last := len(names) - 1
	if last < 1 {
		return "constraint " + strings.Join(names, "")
	}
	return "constraints " + strings.Join(names[:last], ", ") + " and " + names[last]
}
