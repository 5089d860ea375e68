// Package plan checks a sweep, and finds any of its tasks without expanding the others.
package plan

import (
	"cmp"
	"math"
	"sort"

	"github.com/optsweep/optsweep/internal/canon"
	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/task"
)

// Plan gives random access to the rows of a sweep, which are ordered by problem, size, start, repeat and solver.
// Its memory follows the size of the sweep's description, not the number of rows. It is safe for concurrent use; the messages
// that it returns share their inner parts, which nobody may change.
type Plan struct {
	sweep    *optsweepv1.Sweep
	entries  []entry
	blocks   []block
	solvers  []solver
	problems map[ID]*optsweepv1.Problem
	rows     int

	stop     *optsweepv1.Stop  // resolved, but for budgets in n
	settings map[int]*settings // by n, or under 0 for every n
	record   []string          // sorted
	// stopText and noiseText are the conditions that each row states.
	stopText, noiseText string
	repeats             int               // from 1
	noise               *optsweepv1.Noise // nil for none

	someUnversioned bool // of the solvers
}

type solver struct {
	label    string
	kernel   *minimize.Solver // nil for a program, and for a method that this build lacks
	resolved *optsweepv1.Solver
	hash     canon.Sum
}

// memory leaves out what a user's own solver allocates, which nobody knows.
func (s *solver) memory(n int) int64 {
	if s.kernel == nil {
		const loopBytes = 7 * 8
		return loopBytes * int64(n)
	}
	return s.kernel.Memory(n)
}

// Sweep returns the message that the plan expands.
func (p *Plan) Sweep() *optsweepv1.Sweep { return p.sweep }

// Len returns the number of rows. Rows that differ in their labels alone share a task id.
func (p *Plan) Len() int { return p.rows }

// Solvers returns the solvers' labels. Row i belongs to solver i modulo their number.
func (p *Plan) Solvers() []string {
	labels := make([]string, len(p.solvers))
	for i, s := range p.solvers {
		labels[i] = s.label
	}
	return labels
}

// SolverLabels is Solvers for a sweep that has no plan yet. One that this release cannot plan has none.
func SolverLabels(s *optsweepv1.Sweep) []string {
	p, err := New(s)
	if err != nil {
		return nil
	}
	return p.Solvers()
}

// Row returns the index, labels and optimum of row i, in a new message with no result.
func (p *Plan) Row(i int) *optsweepv1.Row {
	c := p.locate(i)
	row := &optsweepv1.Row{
		Index: int64(i), Problem: c.entry.label, N: int64(c.block.n),
		Start: c.start.replicateLabel(c.replicate), Solver: c.solver.label,
		Parameters: c.entry.parameters, Repeat: c.repeat, Family: c.entry.family, AskedN: c.block.asked,
		ProblemId: c.entry.shortID, Stop: p.stopText, Noise: p.noiseText, SolverIsProgram: c.solver.resolved.Program != "",
		TimedOnce: p.sweep.GetTimings() == 0,
		Maximize:  c.entry.definition.Maximize != "",
	}
	if c.block.optimum != nil {
		row.Optimum = new(*c.block.optimum)
	}
	return row
}

// TaskID returns the id of row i's task.
func (p *Plan) TaskID(i int) ID { return p.taskID(p.locate(i)) }

// Task returns the task of row i.
func (p *Plan) Task(i int) *optsweepv1.Task {
	c := p.locate(i)
	id := p.taskID(c)
	return &optsweepv1.Task{
		Id: id[:], ProblemId: c.entry.id[:], N: int64(c.block.n),
		Start: c.start.resolved, Replicate: int64(c.replicate),
		Solver: c.solver.resolved, Stop: c.block.settings.stop, Record: p.record, Seed: p.sweep.GetSeed(),
		Timings: p.sweep.GetTimings(), Repeat: c.repeat, Noise: p.noise,
	}
}

// Problem returns the problem that a task names, or nil if the sweep has none with that id.
func (p *Plan) Problem(problemID []byte) *optsweepv1.Problem {
	if len(problemID) != len(ID{}) {
		return nil
	}
	return p.problems[ID(problemID)]
}

// Group holds the rows that differ in their start and repeat alone, and so cost about the same.
type Group struct {
	// Problem and Solver index the sweep's lists.
	Problem, Solver int
	N               int
	// Count is the number of rows.
	Count int
	// Cost guesses the seconds that one row takes. It serves to order groups until some have been timed.
	Cost float64
	// Memory estimates the bytes that the solver needs for one row.
	Memory int64
	// Needs lists the abilities that a worker must have.
	Needs []string

	first, stride int
}

// Row returns the index of the group's row k, for k from 0 to Count-1.
func (g Group) Row(k int) int { return g.first + k*g.stride }

// NumGroups returns the number of groups, which together hold every row once.
func (p *Plan) NumGroups() int { return len(p.blocks) * len(p.solvers) }

// Group returns group g, for g from 0 to NumGroups()-1.
func (p *Plan) Group(g int) Group {
	b, s := &p.blocks[g/len(p.solvers)], g%len(p.solvers)
	e := &p.entries[b.entry]
	memory := p.solvers[s].memory(b.n)
	return Group{
		Problem: b.entry, Solver: s, N: b.n, Count: e.points * p.repeats,
		Cost: priorCost(e.definition, b, memory), Memory: memory,
		Needs: task.Needs(p.solvers[s].resolved, p.problems[e.id]),
		first: b.firstRow + s, stride: len(p.solvers),
	}
}

// GroupOf returns the group that holds row i.
func (p *Plan) GroupOf(i int) int { return p.blockOf(i)*len(p.solvers) + i%len(p.solvers) }

// priorCost supposes that an iteration passes once over the solver's memory and evaluates the problem twice, and that
// iterations grow like √n.
func priorCost(d *problem.Definition, b *block, memory int64) float64 {
	n := b.n
	const perTask, perIteration, perNumber, perVariable = 20e-6, 1e-6, 0.5e-9, 10
	evaluation := float64(perVariable * n)
	if d.Quadratic != nil {
		evaluation += float64(4 * len(d.Quadratic.A.Values))
	}
	for _, array := range d.Data {
		evaluation += float64(perVariable * len(array))
	}
	for _, matrix := range d.Matrices {
		evaluation += float64(4 * len(cmp.Or(matrix, &formula.Matrix{}).Values))
	}
	iterations := min(float64(20*math.Sqrt(float64(n))), float64(b.settings.stop.GetIterations())) + 1
	numbers := float64(memory/8) + float64(2*evaluation)
	return perTask + float64(iterations*(perIteration+float64(perNumber*numbers)))
}

// cell is a row's place on each axis.
type cell struct {
	entry     *entry
	block     *block
	start     *start
	replicate int
	repeat    int32
	solver    *solver
}

func (p *Plan) blockOf(i int) int {
	if i < 0 || i >= p.rows {
		panic("plan: row index out of range")
	}
	return sort.Search(len(p.blocks), func(b int) bool { return p.blocks[b].firstRow > i }) - 1
}

func (p *Plan) locate(i int) cell {
	b := &p.blocks[p.blockOf(i)]
	e := &p.entries[b.entry]
	instance := (i - b.firstRow) / len(p.solvers)
	point := instance / p.repeats
	s := &e.starts[sort.Search(len(e.starts), func(k int) bool { return e.starts[k].firstPoint > point })-1]
	c := cell{entry: e, block: b, start: s, solver: &p.solvers[i%len(p.solvers)]}
	if p.sweep.GetRepeats() > 0 {
		c.repeat = int32(instance%p.repeats) + 1
	}
	if s.random() {
		c.replicate = point - s.firstPoint + 1
	}
	return c
}
