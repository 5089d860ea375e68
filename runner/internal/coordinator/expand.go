package coordinator

import (
	"slices"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/execute"
	"github.com/optsweep/optsweep/runner/internal/schedule"
	"github.com/optsweep/optsweep/store"
)

// expandStep is how many rows of one sweep are expanded between commits.
const expandStep = 1 << 12

// team holds the tasks that go to one worker.
type team = []schedule.Task[*work]

// expand takes a job's next rows, and returns the tasks that they add.
func (l *ledger) expand(b *store.Batch, j *job) (teams []team) {
	for step := 0; step < expandStep; step += j.teamSize {
		c := l.ahead.next(j)
		if c == nil {
			return teams
		}
		first, groups := c.advance()
		reuse := j.plan.Reusable(first) && (j.teamSize == 1 || storedFromOneWorker(b, j, first))
		var tasks team
		for k, group := range groups {
			if w := l.expandRow(b, c, first+k, reuse); w != nil {
				tasks = append(tasks, schedule.Task[*work]{Group: group, ID: w.id, Payload: w})
			}
		}
		if len(tasks) > 0 {
			teams = append(teams, tasks)
		}
	}
	l.behind = l.behind || l.ahead.expandable(j)
	return teams
}

// storedFromOneWorker reports whether earlier submissions have results for a whole team whose times compare.
func storedFromOneWorker(b *store.Batch, j *job, first int) bool {
	var origin *pb.Provenance
	for k := range j.teamSize {
		id := j.plan.TaskID(first + k)
		outcome, found := b.Stored(j.id, id[:], true)
		if k == 0 {
			origin = outcome.Provenance()
		}
		if p := outcome.Provenance(); !found || p.GetWorker() != origin.GetWorker() || p.GetProcessor() != origin.GetProcessor() {
			return false
		}
		if execute.Code(outcome.Provenance()) != "" { // it may have been edited, and then run alone
			return false
		}
	}
	return true
}

// expandRow gives a row a stored result or makes it wait. It returns the task, unless that is awaited already
// and as urgently.
func (l *ledger) expandRow(b *store.Batch, c *cursor, index int, reuse bool) *work {
	j := c.job
	if !b.Needs(j.id, int64(index)) {
		return nil
	}
	task := j.plan.Task(index)
	problem := j.plan.Problem(task.ProblemId)
	scripted := hasProgram(task.Solver, problem)
	if outcome, found := b.Stored(j.id, task.Id, reuse && !scripted); found {
		b.Add(j.id, j.plan.Row(index), outcome)
		return nil
	}
	if reuse && scripted {
		task.StoredCode = storedCode(b, j, task.Id)
	}
	if scripted || !j.mayShare(index) { // it goes by a longer name until its result is recorded
		task.Id = append(slices.Clip(task.Id), j.id...)
	}
	id := schedule.TaskID(task.Id)
	others := l.waiters[id]
	l.waiters[id] = append(others, waiter{c, index})
	l.ahead.await(c)
	if len(others) > 0 {
		if slices.ContainsFunc(others, func(other waiter) bool { return other.job.priority < j.priority }) {
			return &work{id: id, task: task, awaited: true}
		}
		return nil
	}
	task.SweepId, task.MemoryLimitBytes = j.id, j.memoryLimit
	w := &work{id: id, task: task, solver: task.Solver, problem: problem, job: j, row: index}
	w.record.Losses, w.record.Outlasted = b.Losses(j.id, task.Id)
	task.Solver = nil
	return w
}
