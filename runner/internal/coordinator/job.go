package coordinator

import (
	"math"
	"slices"

	"github.com/optsweep/optsweep/runner/internal/plan"
	"github.com/optsweep/optsweep/runner/internal/schedule"
)

// job is a running sweep. Its rows are expanded by teams: the rows of one problem, size and start that must share
// a worker, which are neighbours. Without same_worker each row is a team by itself.
type job struct {
	id          string
	plan        *plan.Plan
	features    features
	arrayIDs    arrayIDs
	teamSize    int
	priority    int32
	memoryLimit int64
	cursors     []*cursor // those with rows left
	waiting     int       // rows whose tasks are with the scheduler
}

// cursor walks those teams of a job that have the same needs, costliest first.
type cursor struct {
	job      *job
	waiting  int // its share of the job's
	finished int // rows that have waited and got their results
	ahead    []kind
	first    plan.Group       // the group of the current teams' first rows
	groups   []schedule.Group // of the current teams' rows
	taken    int              // teams of the current kind
}

// kind stands for the teams that differ only in their start.
type kind struct {
	firstGroup int32
	class      uint16 // of their cost
}

// newJob orders the kinds only to within a factor of 1.25, which takes linear time. The scheduler orders
// exactly what it is given.
func newJob(id string, p *plan.Plan, memoryLimit int64) *job {
	j := &job{id: id, plan: p, features: newFeatures(p), teamSize: 1, memoryLimit: memoryLimit}
	if p.Sweep().SameWorker {
		j.teamSize = len(p.Solvers())
	}
	type entry struct {
		kind
		cursor *cursor
	}
	byCost, byNeeds := make([][]entry, 1<<14), map[schedule.Needs]*cursor{}
	var groups []schedule.Group
	for first := 0; first < p.NumGroups(); first += j.teamSize {
		groups = j.appendGroups(groups[:0], first)
		cost, c := 0.0, byNeeds[groups[0].Needs]
		for _, g := range groups {
			cost += g.Prior
		}
		if c == nil {
			c = &cursor{job: j}
			byNeeds[groups[0].Needs], j.cursors = c, append(j.cursors, c)
		}
		class := uint16(math.Float64bits(cost) >> 50) // the exponent and two more bits
		byCost[class] = append(byCost[class], entry{kind{int32(first), class}, c})
	}
	for _, entries := range slices.Backward(byCost) {
		for _, e := range entries {
			e.cursor.ahead = append(e.cursor.ahead, e.kind)
		}
	}
	return j
}

// advance returns the first row of the next team, and the group of each of its rows.
func (c *cursor) advance() (firstRow int, groups []schedule.Group) {
	j := c.job
	if c.taken == 0 {
		g := int(c.ahead[0].firstGroup)
		c.first, c.groups = j.plan.Group(g), j.appendGroups(c.groups[:0], g)
	}
	firstRow = c.first.Row(c.taken)
	if c.taken++; c.taken == c.first.Count {
		if c.taken, c.ahead = 0, c.ahead[1:]; len(c.ahead) == 0 {
			j.cursors = slices.DeleteFunc(j.cursors, func(other *cursor) bool { return other == c })
		}
	}
	return firstRow, c.groups
}

// appendGroups gives each of a team's groups the needs of them all, so that a worker which starts on it can finish.
func (j *job) appendGroups(groups []schedule.Group, first int) []schedule.Group {
	var abilities []string
	var memory int64
	for k := range j.teamSize {
		g := j.plan.Group(first + k)
		groups = append(groups, schedule.Group{
			Sweep: j.id, Priority: j.priority, Problem: g.Problem, Solver: g.Solver, N: int64(g.N), Prior: g.Cost,
		})
		abilities = append(abilities, g.Needs...)
		abilities = j.features.appendOf(abilities, g)
		if j.memoryLimit == 0 || g.Memory <= j.memoryLimit { // any worker can skip a task
			memory = max(memory, g.Memory)
		}
	}
	needs := schedule.NewNeeds(abilities, memory)
	for k := range j.teamSize {
		groups[len(groups)-1-k].Needs = needs
	}
	return groups
}

// mayShare reports whether a row's task may be one that another sweep is waiting for.
func (j *job) mayShare(row int) bool { return j.teamSize == 1 && j.plan.Reusable(row) }
