package coordinator

import (
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/optsweep/optsweep/runner/internal/plan"
	"github.com/optsweep/optsweep/runner/internal/protocol"
)

// features finds what a worker must understand of a plan's tasks. It looks once at each problem and each solver.
type features struct {
	plan                *plan.Plan
	byProblem, bySolver map[int][]string
}

func newFeatures(p *plan.Plan) features {
	return features{plan: p, byProblem: map[int][]string{}, bySolver: map[int][]string{}}
}

func (f features) appendOf(names []string, g plan.Group) []string {
	ofProblem, found := f.byProblem[g.Problem]
	if !found {
		ofProblem = f.ofProblem(g)
		f.byProblem[g.Problem] = ofProblem
	}
	ofSolver, found := f.bySolver[g.Solver]
	if !found {
		ofSolver = protocol.Used(f.plan.Task(g.Row(0)).Solver)
		f.bySolver[g.Solver] = ofSolver
	}
	return append(append(names, ofProblem...), ofSolver...)
}

// ofProblem covers all of a task but its solver. The group's other tasks differ from the last in their starts alone.
func (f features) ofProblem(g plan.Group) []string {
	task := f.plan.Task(g.Row(g.Count - 1))
	task.Solver = nil
	parts := []proto.Message{task, f.plan.Problem(task.ProblemId)}
	for _, start := range f.plan.Sweep().Problems[g.Problem].Starts {
		parts = append(parts, start)
	}
	return slices.Clip(protocol.Used(parts...))
}
