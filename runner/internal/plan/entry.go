package plan

import (
	"cmp"
	"encoding/hex"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/kernels/problem"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/task"
)

// entry is one problem with its starts.
type entry struct {
	label, parameters string
	family            string
	definition        *problem.Definition
	id                ID
	shortID           string
	starts            []start
	points            int // starts, with each replicate counted
	// unversioned marks a user's own code with no version.
	unversioned bool
}

// name tells the entry from others of the same problem, in messages.
func (e *entry) name() string { return strings.TrimSpace(e.label + " " + e.parameters) }

// block is one entry at one size.
type block struct {
	entry, n int
	// asked is the size that the sweep asked for, if that is not n.
	asked    int64
	firstRow int
	optimum  *float64
	settings *settings
}

func (p *Plan) addProblems() *Fault {
	if len(p.sweep.GetProblems()) == 0 {
		return faultf("a sweep needs at least one problem").in("problems")
	}
	arrays, err := task.NewArrays(p.sweep.GetArrays())
	if err != nil {
		return blame(err).in("arrays")
	}
	labels := newLabelSet()
	for i, given := range p.sweep.GetProblems() {
		if f := checkLabel(given.GetName()); f != nil {
			return f.in("problems", i, "name")
		}
		if f := p.addProblem(given, arrays, labels); f != nil {
			return f.ofProblem(given.GetName()).in("problems", i)
		}
	}
	for i := range p.blocks {
		var f *Fault
		if p.blocks[i].settings, f = p.settingsAt(p.blocks[i].n); f != nil {
			return f
		}
	}
	return nil
}

func (p *Plan) addProblem(given *optsweepv1.ProblemEntry, arrays task.Arrays, labels *labelSet) *Fault {
	whole, err := arrays.Resolve(given.GetProblem())
	if err != nil {
		return blame(err)
	}
	e, f := newEntry(given, whole)
	if f != nil {
		return f
	}
	sizes, asked := given.GetDimensions(), given.GetAskedDimensions()
	switch {
	case len(sizes) == 0:
		return faultf("it needs at least one size").in("dimensions")
	case len(asked) > 0 && len(asked) != len(sizes):
		return faultf("it has %d sizes, and %d that were asked for", len(sizes), len(asked)).in("asked_dimensions")
	}
	for k, size := range sizes {
		if size < 1 || size > problem.MaxN {
			return faultf("n = %d: want 1 to %s", size, display.Count(problem.MaxN)).in("dimensions")
		}
		b := block{entry: len(p.entries), n: int(size), firstRow: p.rows}
		if len(asked) > 0 && asked[k] != size {
			b.asked = asked[k]
		}
		p.rows += min(e.points*p.repeats, MaxTasks+1) * len(p.solvers)
		if p.rows > MaxTasks {
			return TooMany("tasks", MaxTasks)
		}
		if f := labels.add(&e, b.n); f != nil {
			return f
		}
		optimum, known, err := e.definition.OptimumAt(b.n)
		if err != nil {
			return blame(err)
		}
		if known {
			b.optimum = &optimum
		}
		p.blocks = append(p.blocks, b)
	}
	p.entries = append(p.entries, e)
	p.problems[e.id] = whole
	return nil
}

func newEntry(given *optsweepv1.ProblemEntry, whole *optsweepv1.Problem) (entry, *Fault) {
	definition, err := task.Definition(whole)
	if err != nil {
		return entry{}, blame(err)
	}
	if f := checkOwnProblem(whole); f != nil {
		return entry{}, f
	}
	e := entry{
		label: given.GetName(), parameters: describeParameters(whole), family: given.GetFamily(),
		definition: definition, id: problemID(definition, whole.Version),
		unversioned: isOwnProblem(whole) && whole.Version == "",
	}
	e.shortID = hex.EncodeToString(e.id[:6])
	for _, text := range []string{e.parameters, e.family} {
		if f := checkLabel(cmp.Or(text, "none")); f != nil {
			return entry{}, f
		}
	}
	starts := given.GetStarts()
	if len(starts) == 0 {
		starts = []*optsweepv1.Start{{}}
	}
	taken := map[string]bool{}
	for k, message := range starts {
		s, f := newStart(message)
		if f != nil {
			return entry{}, f.in("starts", k)
		}
		if taken[s.label] {
			return entry{}, faultf("two starts have the label %q: remove one, or give it another name", s.label).in("starts", k)
		}
		taken[s.label] = true
		s.firstPoint = e.points
		e.points += s.count
		if e.points > MaxTasks {
			return entry{}, TooMany("tasks", MaxTasks).in("starts", k)
		}
		e.starts = append(e.starts, s)
	}
	return e, nil
}
