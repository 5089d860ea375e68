package coordinator

import (
	"math"
	"slices"

	"github.com/optsweep/optsweep/internal/runner/schedule"
	"github.com/optsweep/optsweep/internal/runner/sweep"
)

// job is a running sweep, with a cursor that walks its rows, costliest first. It walks by teams: the rows of one
// problem, size and start that must share a worker. Without same_worker each row is a team by itself.
type job struct {
	id          string
	plan        *sweep.Plan
	teamSize    int
	memoryLimit int64
	waiting     int // rows whose tasks are with the scheduler

	ahead  []int32          // the first group of each kind of team not yet begun
	first  sweep.Group      // the group of the current teams' first rows; the other rows follow each directly
	groups []schedule.Group // of the current teams' rows
	taken  int              // teams of the current kind
}

// newJob orders the groups only to within a factor of 1.25, which takes linear time. The scheduler orders
// exactly what it is given.
func newJob(id string, plan *sweep.Plan, memoryLimit int64) *job {
	j := &job{id: id, plan: plan, teamSize: 1, memoryLimit: memoryLimit}
	if plan.Sweep().SameWorker {
		j.teamSize = len(plan.Solvers())
	}
	byCost := make([][]int32, 1<<14)
	for first := 0; first < plan.NumGroups(); first += j.teamSize {
		cost := 0.0
		for g := range j.teamSize {
			cost += plan.Group(first + g).Cost
		}
		class := math.Float64bits(cost) >> 50 // the exponent and two more bits
		byCost[class] = append(byCost[class], int32(first))
	}
	slices.Reverse(byCost)
	j.ahead = slices.Concat(byCost...)
	return j
}

func (j *job) expandable() bool {
	return j.waiting < lookAhead && (j.taken < j.first.Count || len(j.ahead) > 0)
}

// advance returns the first row of an expandable job's next team, and the group of each of its rows.
func (j *job) advance() (firstRow int, groups []schedule.Group) {
	if j.taken == j.first.Count {
		g := int(j.ahead[0])
		j.first, j.groups, j.ahead, j.taken = j.plan.Group(g), j.teamGroups(g), j.ahead[1:], 0
	}
	j.taken++
	return j.first.Row(j.taken - 1), j.groups
}

// teamGroups gives each of a team's groups the needs of them all, so that a worker which starts on it can finish.
func (j *job) teamGroups(first int) []schedule.Group {
	groups := make([]schedule.Group, j.teamSize)
	var abilities []string
	var memory int64
	for k := range groups {
		g := j.plan.Group(first + k)
		groups[k] = schedule.Group{Sweep: j.id, Problem: g.Problem, Solver: g.Solver, N: int64(g.N), Prior: g.Cost}
		abilities = append(abilities, g.Needs...)
		if j.memoryLimit == 0 || g.Memory <= j.memoryLimit { // any worker can skip a task
			memory = max(memory, g.Memory)
		}
	}
	needs := schedule.NewNeeds(abilities, memory)
	for k := range groups {
		groups[k].Needs = needs
	}
	return groups
}

// mayShare reports whether a row's task may be one that another sweep is waiting for.
func (j *job) mayShare(row int) bool { return j.teamSize == 1 && j.plan.Reusable(row) }
