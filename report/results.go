package report

import (
	"errors"
	"fmt"
	"iter"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/stoprule"
)

// ErrDuplicate is the cause of Add's error for a second run of one solver on one instance.
var ErrDuplicate = errors.New("there is a run already")

// ErrAmbiguousProblem is the cause of Add's error for a run whose problem has the name, parameters and size of an earlier
// one, but another ProblemID.
var ErrAmbiguousProblem = errors.New("two different problems have one name")

// Results collects runs, at most one for each instance and solver. The zero value is empty and ready.
// It is not safe for concurrent use, but a Comparison taken from it is unaffected by later runs.
type Results struct {
	runTable
	at         map[cell]int32   // the run's position in runTable
	problemIDs map[int32]string // of the variants that have one
	scratch    []byte
	// incumbents holds the best run of each variant, and coordinates counts those of their points.
	incumbents  map[int32]incumbent
	coordinates int
}

type cell struct{ instance, solver int32 }

// runTable holds runs by column. It only ever grows, so a copy of the slices is a snapshot.
type runTable struct {
	runs       []storedRun
	figures    map[string]series
	solvers    numbering[string]
	instances  numbering[storedInstance]
	variants   numbering[variant]
	starts     numbering[string]
	endings    numbering[ending]
	conditions numbering[Conditions]
	machines   numbering[Machine]
}

// variant is one function to optimise: a problem with its parameters' values, at one size.
type variant struct {
	problem, parameters string
	n                   int64
}

type storedInstance struct {
	variant, start int32
	repeat         int
}

type ending struct {
	status  string
	atFloor bool
}

type storedRun struct {
	cell
	ending, conditions, machine int32
	wrongDerivative             bool // as its message says
	detail                      detail
}

// series holds one figure of each run, as far as the last run that has it.
type series []float64

func (s series) at(run int) float64 {
	if run < len(s) {
		return s[run]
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

// find returns the number of a value, or -1.
func (n *numbering[T]) find(value T) int32 {
	if number, seen := n.numbers[value]; seen {
		return number
	}
	return -1
}

func clone(texts ...*string) {
	for _, text := range texts {
		*text = strings.Clone(*text)
	}
}

func (in storedInstance) own() storedInstance { return in }

func (e ending) own() ending { return ending{strings.Clone(e.status), e.atFloor} }

func (v variant) own() variant {
	clone(&v.problem, &v.parameters)
	return v
}

func (c Conditions) own() Conditions {
	clone(&c.Family, &c.ProblemID, &c.Stop, &c.Noise, &c.SolverCode, &c.ProblemCode)
	return c
}

func (m Machine) own() Machine {
	clone(&m.Worker, &m.Version, &m.Processor, &m.SIMD)
	return m
}

// Expect announces solvers before their runs come. That fixes their order, and keeps a comparison taken during a
// sweep from counting the instances that they have yet to finish.
func (r *Results) Expect(solvers ...string) {
	for _, solver := range solvers {
		r.solvers.number(solver, strings.Clone)
	}
}

// Add records a copy of a run.
func (r *Results) Add(run Run) error {
	if run.Problem == "" || run.Solver == "" {
		return errors.New("a run needs a problem and a solver")
	}
	if r.at == nil {
		r.at, r.figures, r.problemIDs = map[cell]int32{}, map[string]series{}, map[int32]string{}
		r.incumbents = map[int32]incumbent{}
	}
	v := r.variants.number(variant{run.Problem, run.Parameters, run.N}, variant.own)
	switch id, known := run.Conditions.ProblemID, r.problemIDs[v]; {
	case id != "" && known == "":
		r.problemIDs[v] = strings.Clone(id)
	case id != "" && id != known:
		return fmt.Errorf("%w, %s (problem_id %s and %s)", ErrAmbiguousProblem, run.Problem, known, id)
	}
	instance := storedInstance{v, r.starts.number(run.Start, strings.Clone), run.Repeat}
	at := cell{r.instances.number(instance, storedInstance.own), r.solvers.number(run.Solver, strings.Clone)}
	if _, taken := r.at[at]; taken {
		return fmt.Errorf("%w of %s on %s", ErrDuplicate, run.Solver, run.Instance)
	}
	position := len(r.runs)
	r.at[at] = int32(position)
	r.scratch = appendDetail(r.scratch[:0], &run)
	r.runs = append(r.runs, storedRun{
		cell: at, detail: detail(r.scratch), wrongDerivative: strings.Contains(run.Message, stoprule.WrongDerivative),
		ending:     r.endings.number(ending{run.Status, run.AtFloor}, ending.own),
		conditions: r.conditions.number(run.Conditions, Conditions.own),
		machine:    r.machines.number(run.Machine, Machine.own),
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
	r.offerAsIncumbent(v, &run)
	return nil
}

// Len returns the number of runs.
func (r *Results) Len() int { return len(r.runs) }

// Solvers returns the solvers in the order first seen.
func (r *Results) Solvers() []string { return slices.Clone(r.solvers.values) }

// Machines returns the distinct machines in the order first seen.
func (r *Results) Machines() []Machine { return slices.Clone(r.machines.values) }

// Find returns the run of a solver on an instance, if there is one.
func (r *Results) Find(instance Instance, solver string) (Run, bool) {
	v := r.variants.find(variant{instance.Problem, instance.Parameters, instance.N})
	i := r.instances.find(storedInstance{v, r.starts.find(instance.Start), instance.Repeat})
	position, found := r.at[cell{i, r.solvers.find(solver)}]
	if !found {
		return Run{}, false
	}
	return r.run(int(position)), true
}

// All yields the runs in the order they were added.
func (r *Results) All() iter.Seq[Run] {
	return func(yield func(Run) bool) {
		for position := range r.runs {
			if !yield(r.run(position)) {
				return
			}
		}
	}
}

func (t *runTable) instance(number int32) Instance {
	stored := t.instances.values[number]
	v := t.variants.values[stored.variant]
	return Instance{Problem: v.problem, Parameters: v.parameters, N: v.n, Start: t.starts.values[stored.start], Repeat: stored.repeat}
}

func (t *runTable) run(position int) Run {
	stored := &t.runs[position]
	run := Run{
		Instance: t.instance(stored.instance), Solver: t.solvers.values[stored.solver],
		Status: t.status(position), AtFloor: t.atFloor(position), Conditions: *t.conditionsOf(position),
		Figures: make(map[string]float64, len(t.figures)), Machine: t.machines.values[stored.machine],
	}
	stored.detail.unpack(&run)
	for name, values := range t.figures {
		if value := values.at(position); !math.IsNaN(value) {
			run.Figures[name] = value
		}
	}
	return run
}

func (t *runTable) status(run int) string { return t.endings.values[t.runs[run].ending].status }

func (t *runTable) atFloor(run int) bool { return t.endings.values[t.runs[run].ending].atFloor }

func (t *runTable) conditionsOf(run int) *Conditions {
	return &t.conditions.values[t.runs[run].conditions]
}

// snapshot shares the values. Its maps of numbers belong to the Results, and it must not read them.
func (t *runTable) snapshot() runTable {
	copied := *t
	copied.figures = maps.Clone(t.figures)
	return copied
}
