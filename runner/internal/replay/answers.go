package replay

import (
	"context"
	"math"

	"github.com/optsweep/optsweep/internal/output/answer"
	"github.com/optsweep/optsweep/kernels/problem"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/report"
	"github.com/optsweep/optsweep/runner/internal/plan"
	"github.com/optsweep/optsweep/runner/internal/task"
)

// Finder completes answers from the sweeps that their runs belong to.
type Finder struct {
	Config
	// Brief is for a command whose main work is another. It computes a point again only if that takes a moment.
	Brief bool
}

// briefSeconds is what a brief Finder spends on one point, going by the stored time.
const briefSeconds = 0.5

// Complete gives each answer its row, names, point and fit, or a note on why it lacks them.
func (f Finder) Complete(ctx context.Context, answers []answer.Answer, sweeps []*pb.Sweep) {
	var plans []*plan.Plan
	for _, sweep := range sweeps {
		if p, err := plan.New(sweep); err == nil { // a sweep that this release cannot plan adds nothing
			plans = append(plans, p)
		}
	}
	f.CompleteFromPlans(ctx, answers, plans...)
}

// CompleteFromPlans is Complete for sweeps that have been planned.
func (f Finder) CompleteFromPlans(ctx context.Context, answers []answer.Answer, plans ...*plan.Plan) {
	for _, p := range plans {
		rows := indexRows(p)
		for k := range answers {
			if a := &answers[k]; a.Best != nil && a.Row < 0 {
				if a.Row = rows.find(a.Best); a.Row >= 0 {
					f.complete(ctx, a, p)
				}
			}
		}
	}
	for k := range answers {
		if a := &answers[k]; a.Best != nil && a.Row < 0 && len(a.Best.X) == 0 && !f.Brief {
			a.Note("The source lacks the point. From a run's folder it can be computed again.")
		}
	}
}

func (f Finder) complete(ctx context.Context, a *answer.Answer, p *plan.Plan) {
	message := p.Problem(p.Task(a.Row).ProblemId)
	if len(a.Best.X) == 0 {
		f.findPoint(ctx, a, p)
	}
	definition, err := task.Runnable(message)
	if err != nil || len(a.Best.X) == 0 { // this build may lack a registered problem
		return
	}
	if name, err := definition.Names(); err == nil {
		a.Name = name
	}
	// A sum of squares that is not declared as residuals may hold a penalty, of which standard errors say nothing.
	if len(message.Residuals) > 0 || definition.New != nil {
		addFit(a, definition)
	}
}

func (f Finder) findPoint(ctx context.Context, a *answer.Answer, p *plan.Plan) {
	t := p.Task(a.Row)
	usesProgram := t.Solver.GetProgram() != "" || p.Problem(t.ProblemId).GetProgram() != ""
	if f.Brief && (usesProgram || a.Best.Figures["wall_seconds"] > briefSeconds) {
		a.Note("The point was not stored, and 'coordinator best' computes it again.")
		return
	}
	row, err := f.Row(ctx, p, a.Row, a.Best)
	if err != nil {
		a.Note("The point was not stored, and cannot be computed again, since %v.", err)
		return
	}
	if a.Best.X = row.Result.GetDetail().GetX(); len(a.Best.X) == 0 {
		a.Note("The point was not stored, and cannot be computed again, since %s.", row.Result.GetMessage())
	} else if difference := Difference(row, a.Best); difference != "" {
		a.Note("%s The point is that of the new run.", difference)
	}
}

func addFit(a *answer.Answer, definition *problem.Definition) {
	model, err := definition.Model(len(a.Best.X))
	if err != nil || model.Residuals == nil || model.Residuals.NumResiduals() == 0 {
		return
	}
	switch a.Fit, err = answer.NewFit(model, a.Best.X); {
	case err != nil:
		a.Note("There are no standard errors, since %v.", err)
	case !a.Confirmed:
		a.Note("Standard errors hold only at a minimum.")
	}
	for k, standardError := range a.Fit.StandardErrors {
		if math.IsNaN(standardError) && !a.Fit.AtBound[k] {
			a.Note("The data do not determine %s: other values of it fit as well.", a.Name(k))
			break
		}
	}
}

// rowIndex finds the rows of a plan by their labels.
type rowIndex struct {
	plan   *plan.Plan
	groups map[groupLabels][]plan.Group
}

type groupLabels struct {
	problem, parameters, solver string
	n                           int64
}

func indexRows(p *plan.Plan) rowIndex {
	index := rowIndex{p, map[groupLabels][]plan.Group{}}
	for g := range p.NumGroups() {
		group := p.Group(g)
		row := p.Row(group.Row(0))
		labels := groupLabels{row.Problem, row.Parameters, row.Solver, row.N}
		index.groups[labels] = append(index.groups[labels], group)
	}
	return index
}

// find returns the index of a run's row, or -1.
func (index rowIndex) find(run *report.Run) int {
	for _, group := range index.groups[groupLabels{run.Problem, run.Parameters, run.Solver, run.N}] {
		for k := range group.Count {
			row := index.plan.Row(group.Row(k))
			sameProblem := run.Conditions.ProblemID == "" || run.Conditions.ProblemID == row.ProblemId
			if sameProblem && row.Start == run.Start && int(row.Repeat) == run.Repeat {
				return group.Row(k)
			}
		}
	}
	return -1
}
