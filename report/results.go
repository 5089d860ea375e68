package report

import (
	"errors"
	"fmt"
	"iter"
	"maps"
	"math"
	"slices"
	"strings"
)

// ErrDuplicate is the cause of Add's error for a second run of one solver on one instance.
var ErrDuplicate = errors.New("there is a run already")

// Results collects runs, at most one for each instance and solver. The zero value is empty and ready.
// It is not safe for concurrent use, but a Comparison taken from it is unaffected by later runs.
type Results struct {
	runTable
	solvers   numbering[string]
	instances numbering[Instance]
	at        map[cell]int // the run's position in runTable
}

type cell struct{ instance, solver int32 }

// runTable holds runs by column. It only ever grows, so a copy of the slices is a snapshot.
type runTable struct {
	runs     []storedRun
	figures  map[string]column
	statuses numbering[string]
	machines numbering[Machine]
}

type storedRun struct {
	cell
	status, machine int32
	message         string
	history         []Progress
	trace           []Iterate
	x               []float64
}

// column holds one figure of each run, as far as the last run that has it.
type column []float64

func (c column) at(run int) float64 {
	if run < len(c) {
		return c[run]
	}
	return math.NaN()
}

// numbering gives each distinct value a number, in the order first seen.
type numbering[T comparable] struct {
	values  []T
	numbers map[T]int32
}

// number stores a new value through own, which frees it from the line of a file that it may be part of.
func (n *numbering[T]) number(value T, own func(T) T) int32 {
	number, seen := n.numbers[value]
	if !seen {
		if n.numbers == nil {
			n.numbers = map[T]int32{}
		}
		value, number = own(value), int32(len(n.values))
		n.numbers[value], n.values = number, append(n.values, value)
	}
	return number
}

func ownInstance(in Instance) Instance {
	return Instance{strings.Clone(in.Problem), in.N, strings.Clone(in.Start)}
}

func ownMachine(m Machine) Machine {
	return Machine{strings.Clone(m.Worker), strings.Clone(m.Version), strings.Clone(m.Processor), strings.Clone(m.SIMD)}
}

// Expect announces solvers before their runs come. That fixes their order, and keeps a comparison taken during a
// sweep from counting the instances that they have yet to finish.
func (r *Results) Expect(solvers ...string) {
	for _, solver := range solvers {
		r.solvers.number(solver, strings.Clone)
	}
}

// Add records a run. Results keeps its History, Trace and X, which the caller must not change afterwards.
func (r *Results) Add(run Run) error {
	if run.Problem == "" || run.Solver == "" {
		return errors.New("a run needs a problem and a solver")
	}
	at := cell{r.instances.number(run.Instance, ownInstance), r.solvers.number(run.Solver, strings.Clone)}
	if _, taken := r.at[at]; taken {
		return fmt.Errorf("%w of %s on %s", ErrDuplicate, run.Solver, run.Instance)
	}
	if r.at == nil {
		r.at, r.figures = map[cell]int{}, map[string]column{}
	}
	position := len(r.runs)
	r.at[at] = position
	if len(run.X) > keptCoordinates {
		run.X = nil
	}
	r.runs = append(r.runs, storedRun{
		cell: at, message: strings.Clone(run.Message), history: run.History, trace: thin(run.Trace), x: run.X,
		status:  r.statuses.number(run.Status, strings.Clone),
		machine: r.machines.number(run.Machine, ownMachine),
	})
	for name, value := range run.Figures {
		if math.IsNaN(value) {
			continue
		}
		values := r.figures[name]
		for len(values) < position {
			values = append(values, math.NaN())
		}
		r.figures[name] = append(values, value)
	}
	return nil
}

func thin(trace []Iterate) []Iterate {
	if len(trace) <= keptIterates {
		return trace
	}
	kept := make([]Iterate, keptIterates)
	for k := range kept {
		kept[k] = trace[k*(len(trace)-1)/(keptIterates-1)]
	}
	return kept
}

// Len returns the number of runs.
func (r *Results) Len() int { return len(r.runs) }

// Solvers returns the solvers in the order first seen.
func (r *Results) Solvers() []string { return slices.Clone(r.solvers.values) }

// Machines returns the distinct machines in the order first seen.
func (r *Results) Machines() []Machine { return slices.Clone(r.machines.values) }

// Find returns the run of a solver on an instance, if there is one.
func (r *Results) Find(instance Instance, solver string) (Run, bool) {
	i, knownInstance := r.instances.numbers[instance]
	s, knownSolver := r.solvers.numbers[solver]
	position, found := r.at[cell{i, s}]
	if !knownInstance || !knownSolver || !found {
		return Run{}, false
	}
	return r.run(position, instance, solver), true
}

// All yields the runs in the order they were added.
func (r *Results) All() iter.Seq[Run] {
	return func(yield func(Run) bool) {
		for position, stored := range r.runs {
			if !yield(r.run(position, r.instances.values[stored.instance], r.solvers.values[stored.solver])) {
				return
			}
		}
	}
}

func (t *runTable) run(position int, instance Instance, solver string) Run {
	stored := &t.runs[position]
	run := Run{
		Instance: instance, Solver: solver, Status: t.status(position), Message: stored.message,
		Figures: make(map[string]float64, len(t.figures)), History: stored.history, Trace: stored.trace, X: stored.x,
		Machine: t.machines.values[stored.machine],
	}
	for name, values := range t.figures {
		if value := values.at(position); !math.IsNaN(value) {
			run.Figures[name] = value
		}
	}
	return run
}

func (t *runTable) status(run int) string { return t.statuses.values[t.runs[run].status] }

func (t *runTable) snapshot() runTable {
	return runTable{t.runs, maps.Clone(t.figures), numbering[string]{values: t.statuses.values}, numbering[Machine]{values: t.machines.values}}
}
