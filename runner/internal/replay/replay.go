// Package replay computes rows of a stored sweep again. Runs are repeatable, so what was not kept is not lost.
package replay

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/optsweep/optsweep/internal/output"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/report"
	"github.com/optsweep/optsweep/runner/internal/execute"
	"github.com/optsweep/optsweep/runner/internal/plan"
	"github.com/optsweep/optsweep/runner/internal/program"
	"github.com/optsweep/optsweep/runner/internal/task"
)

// Config says what a replay may use.
type Config struct {
	// Programs are the only commands that it starts. A stored sweep names its programs, and holds no command.
	Programs      []program.Command
	ProgramOutput io.Writer
	MemoryLimit   int64
}

// ErrNoCommand is the cause of Row's error for a row that needs a program which the user has not allowed.
var ErrNoCommand = errors.New("it ran a program, and a store holds no commands: give --commands with its sweep file, or --program")

// Row runs row k, and records the extras besides the sweep's own. Stored is what it gave before, if that is known.
func (c Config) Row(ctx context.Context, p *plan.Plan, k int, stored *report.Run, extras ...string) (*pb.Row, error) {
	row, t := p.Row(k), p.Task(k)
	problem := p.Problem(t.ProblemId)
	for _, name := range []string{t.Solver.GetProgram(), problem.GetProgram()} {
		if name != "" && !slices.ContainsFunc(c.Programs, func(command program.Command) bool { return command.Name == name }) {
			return nil, ErrNoCommand
		}
	}
	t.Record, t.Timings = slices.Concat(t.Record, extras, []string{task.RecordX}), 0
	// The clock would end the run elsewhere this time, so its iterations stand in for the limit.
	if stored != nil && t.Stop.GetTime() != nil {
		t.Stop = proto.CloneOf(t.Stop)
		if stored.Status == output.StatusName(pb.Status_STATUS_TIME_LIMIT) {
			t.Stop.Iterations = new(int64(stored.Figures["iterations"]))
		}
		t.Stop.Time = nil
	}
	executor := execute.New(execute.Config{Worker: "solve", MemoryLimit: c.MemoryLimit, Programs: c.Programs, ProgramOutput: c.ProgramOutput})
	defer executor.Close()
	row.Result = executor.Run(ctx, t, problem)
	if row.Result.GetStatus() == pb.Status_STATUS_ERROR {
		return nil, errors.New(row.Result.GetMessage())
	}
	return row, nil
}

// Difference says in a sentence how a replay differs from the stored run. It is empty if their f is the same.
func Difference(row *pb.Row, stored *report.Run) string {
	now, before := output.Exact(row.GetResult().GetF()), "NaN"
	if f, has := stored.Figures["f"]; has {
		before = output.Exact(f)
	}
	if now == before {
		return ""
	}
	return fmt.Sprintf("Computed again, the run ends with f = %s, and not the stored %s. A release with other numerics, "+
		"or a program that was edited or draws its own random numbers, does that.", now, before)
}
