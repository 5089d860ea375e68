package slurm

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/optsweep/optsweep/internal/display"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

const (
	// maxFailures is how many rounds of jobs may fail in a row, while no task advances, before the keeper gives up.
	maxFailures = 6
	maxDelay    = 10 * time.Minute
)

// The states in which a job has ended. Slurm soon forgets such a job, which then has the state "".
var (
	failedStates = []string{"FAILED", "BOOT_FAIL", "NODE_FAIL", "OUT_OF_MEMORY", "DEADLINE"}
	endedStates  = append([]string{"", "COMPLETED", "CANCELLED", "TIMEOUT", "PREEMPTED", "REVOKED"}, failedStates...)
)

type scheduler interface {
	submit(ctx context.Context) (Job, error)
	states(ctx context.Context, jobs []Job) (map[Job]string, error)
	cancelPending(ctx context.Context, jobs []Job) error
}

// keeper decides when to start jobs. After a failure it waits, twice as long each time, and tries one job alone
// until one has been seen to work.
type keeper struct {
	slurm        scheduler
	limit, slots int
	firstDelay   time.Duration
	log          io.Writer

	held      []*heldJob
	submitted bool // at least once
	announced string

	failures  int // rounds in a row
	notBefore time.Time
	// doneAtFailure is the count of rows at the first of those failures.
	doneAtFailure int64
}

type heldJob struct {
	Job
	// failures and done are the keeper's count of failures and the count of rows when it was submitted.
	failures int
	done     int64
	worked   bool
}

// step acts on one look at the coordinator.
func (k *keeper) step(ctx context.Context, now time.Time, backlog *pb.GetBacklogResponse) error {
	states, err := k.slurm.states(ctx, k.jobs())
	if err != nil { // without it, jobs that still run would be replaced
		k.announce(fmt.Sprintf("No job is started until Slurm answers: %v.", err))
		return nil
	}
	k.noteWorking(backlog.ActiveWorkers)
	k.noteEnded(now, states, backlog)
	if k.failures >= maxFailures && len(k.held) == 0 && backlog.DoneRows == k.doneAtFailure {
		return fmt.Errorf("gave up after %d failures in a row; the jobs' output is in slurm-ID.out, unless --output says otherwise", k.failures)
	}
	if backlog.WaitingTasks+backlog.LeasedTasks > 0 {
		k.announced = ""
	} else if len(k.held) == 0 {
		k.announce("No task waits that these workers could run. 'coordinator status' says what the others need.")
	}
	for range k.wanted(now, backlog) {
		job, err := k.slurm.submit(ctx)
		if err != nil && !k.submitted { // the options are at fault
			return err
		} else if err != nil {
			k.fail(now, backlog, err.Error())
			break
		}
		k.submitted = true
		k.held = append(k.held, &heldJob{Job: job, failures: k.failures, done: backlog.DoneRows})
		k.say(fmt.Sprintf("Queued job %s, %d of at most %d.", job.ID, len(k.held), k.limit))
	}
	return nil
}

// wanted returns how many jobs to submit now. It holds no more slots than there are tasks.
func (k *keeper) wanted(now time.Time, backlog *pb.GetBacklogResponse) int {
	if backlog.WaitingTasks == 0 || now.Before(k.notBefore) {
		return 0
	}
	// Jobs that have worked have their slots full, or the tasks would not wait. The others have yet to take theirs.
	starting := 0
	for _, job := range k.held {
		if !job.worked {
			starting++
		}
	}
	useful := (int(backlog.WaitingTasks) + k.slots - 1) / k.slots
	if k.failures > 0 {
		useful = 1
	}
	return min(useful-starting, k.limit-len(k.held))
}

// noteWorking finds the jobs among the workers, whose names end in their ids.
func (k *keeper) noteWorking(workers []string) {
	ids := map[string]bool{}
	for _, name := range workers {
		ids[name[strings.LastIndexByte(name, '-')+1:]] = true
	}
	for _, job := range k.held {
		if !job.worked && ids[job.ID] {
			job.worked = true
			k.failures, k.notBefore = 0, time.Time{}
		}
	}
}

// noteEnded counts a job as failed if it was never seen to work, unless it ended well and rows came meanwhile.
func (k *keeper) noteEnded(now time.Time, states map[Job]string, backlog *pb.GetBacklogResponse) {
	var left []*heldJob
	for _, job := range k.held {
		state := states[job.Job]
		if !slices.Contains(endedStates, state) {
			left = append(left, job)
			continue
		}
		news := strings.TrimSpace(fmt.Sprintf("Job %s ended %s", job.ID, state))
		failed := !job.worked && (slices.Contains(failedStates, state) || backlog.DoneRows == job.done)
		if failed && job.failures >= k.failures && backlog.WaitingTasks > 0 { // jobs that were submitted together count once
			k.fail(now, backlog, news+" without running a task")
		} else {
			k.say(news + ".")
		}
	}
	k.held = left
}

func (k *keeper) fail(now time.Time, backlog *pb.GetBacklogResponse, reason string) {
	if k.failures == 0 {
		k.doneAtFailure = backlog.DoneRows
	}
	delay := min(k.firstDelay<<min(k.failures, 16), maxDelay)
	k.failures++
	k.notBefore = now.Add(delay)
	k.say(fmt.Sprintf("%s. Waiting %v before the next.", reason, delay))
}

// release cancels the jobs that are still in Slurm's queue.
func (k *keeper) release(ctx context.Context) error {
	if len(k.held) == 0 {
		return nil
	}
	k.say(fmt.Sprintf("Of %s, any that have not started are cancelled, and the rest leave when they are idle.", display.Plural(int64(len(k.held)), "job")))
	return k.slurm.cancelPending(ctx, k.jobs())
}

func (k *keeper) jobs() (jobs []Job) {
	for _, job := range k.held {
		jobs = append(jobs, job.Job)
	}
	return jobs
}

func (k *keeper) say(line string) {
	fmt.Fprintln(k.log, time.Now().Format(time.DateTime), display.Clean(line))
}

// announce says what lasts, once.
func (k *keeper) announce(line string) {
	if line != k.announced {
		k.announced = line
		k.say(line)
	}
}
