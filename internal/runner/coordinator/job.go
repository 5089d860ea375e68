package coordinator

import (
	"math"
	"slices"

	"github.com/optsweep/optsweep/internal/runner/schedule"
	"github.com/optsweep/optsweep/internal/runner/sweep"
)

// job is a running sweep, with a cursor that walks its rows group by group, costliest first.
type job struct {
	id      string
	plan    *sweep.Plan
	groups  []int32 // those not yet begun
	group   sweep.Group
	taken   int // rows of group
	waiting int // rows whose tasks are with the scheduler
}

// newJob orders the groups only to within a factor of 1.25, which takes linear time. The scheduler orders
// exactly what it is given.
func newJob(id string, plan *sweep.Plan) *job {
	byCost := make([][]int32, 1<<14)
	for g := range plan.NumGroups() {
		class := math.Float64bits(plan.Group(g).Cost) >> 50 // the exponent and two more bits
		byCost[class] = append(byCost[class], int32(g))
	}
	slices.Reverse(byCost)
	return &job{id: id, plan: plan, groups: slices.Concat(byCost...)}
}

func (j *job) expandable() bool {
	return j.waiting < lookAhead && (j.taken < j.group.Count || len(j.groups) > 0)
}

// advance returns the next row of an expandable job.
func (j *job) advance() (index int, group schedule.Group) {
	if j.taken == j.group.Count {
		j.group, j.groups, j.taken = j.plan.Group(int(j.groups[0])), j.groups[1:], 0
	}
	g := j.group
	j.taken++
	return g.Row(j.taken - 1), schedule.Group{Sweep: j.id, Problem: g.Problem, Solver: g.Solver, N: int64(g.N), Prior: g.Cost}
}
