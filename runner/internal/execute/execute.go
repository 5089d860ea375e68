// Package execute turns one task into its result.
package execute

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"path"
	"runtime"
	"strings"
	"sync"

	"google.golang.org/protobuf/proto"

	"github.com/optsweep/optsweep/internal/canon"
	"github.com/optsweep/optsweep/internal/version"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/program"
	"github.com/optsweep/optsweep/runner/internal/task"
)

// Config describes where an Executor runs.
type Config struct {
	// Worker is the name in each result's provenance.
	Worker string
	// MemoryLimit is the number of bytes past which a task is skipped, unless the task has its own;
	// 0 means minimize.DefaultMemoryLimit.
	MemoryLimit int64
	// Programs holds the only commands that tasks can choose from.
	Programs []program.Command
	// ProgramOutput, if set, gets what they write to standard error.
	ProgramOutput io.Writer
	// OneGoroutine promises that all calls, Close included, come from one goroutine. Short tasks are then cheaper to time.
	OneGoroutine bool
}

// Executor runs tasks one at a time. It keeps the last compiled problem, since tasks come in groups that share one.
type Executor struct {
	config   Config
	last     *compiled
	solvers  map[*optsweepv1.Solver]*minimize.Solver
	programs *program.Pool
	watch    stopwatch
	// origin is the provenance of the task under way, to which its programs add their code.
	origin *optsweepv1.Provenance
	// reserved is the most memory that its run has asked for.
	reserved int64
}

type compiled struct {
	id          []byte
	n           int
	definition  *problem.Definition
	fingerprint canon.Sum
	problem     problem.Problem
	startAt     func(problem.Start) ([]float64, error)
	dataBytes   int64
}

// New returns an Executor for one slot.
func New(config Config) *Executor {
	config.MemoryLimit = cmp.Or(config.MemoryLimit, minimize.DefaultMemoryLimit)
	return &Executor{
		config: config, solvers: map[*optsweepv1.Solver]*minimize.Solver{},
		programs: program.NewPool(config.Programs, config.ProgramOutput), watch: stopwatch{mayKeepThread: config.OneGoroutine},
	}
}

// Close ends the programs that the executor has started.
func (e *Executor) Close() error {
	e.watch.releaseThread()
	e.programs.Close()
	return nil
}

var processor = sync.OnceValue(func() string { return cmp.Or(processorModel(), runtime.GOARCH) })

// Run solves the task, whose problem is p. Whatever goes wrong, a panic included, becomes a result with the status
// error. So does a cancelled ctx, but that result says nothing about the task and should be dropped.
func (e *Executor) Run(ctx context.Context, t *optsweepv1.Task, p *optsweepv1.Problem) *optsweepv1.Result {
	e.origin = &optsweepv1.Provenance{
		Worker: e.config.Worker, Version: version.String(), Processor: processor(), Simd: vec.Active().String(),
	}
	e.reserved = 0
	result, err := e.run(ctx, t, p)
	if err != nil {
		result = Unsolved(optsweepv1.Status_STATUS_ERROR, err.Error())
	}
	e.clearAfter(e.reserved, result.WallSeconds)
	result.TaskId, result.Provenance = t.GetId(), e.origin
	return result
}

func (e *Executor) run(ctx context.Context, t *optsweepv1.Task, p *optsweepv1.Problem) (result *optsweepv1.Result, err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case program.EvaluationError:
			err = cause
		default:
			e.last = nil // its scratch space may be half written
			err = fmt.Errorf("panic%s: %v", panicSite(), cause)
		}
	}()
	limit := cmp.Or(t.GetMemoryLimitBytes(), e.config.MemoryLimit)
	solver, err := e.solver(t)
	if err != nil {
		return nil, err
	}
	// The solver would refuse too, but only after the problem and the start had been allocated.
	if memory := solver.Memory(int(t.GetN())); memory > limit {
		return Unsolved(optsweepv1.Status_STATUS_SKIPPED, fmt.Sprintf("%s needs %.0f MB, past the memory limit of %.0f MB",
			solver.Method().Name, float64(memory)/1e6, float64(limit)/1e6)), nil
	}
	if reason := sifObstacle(t, p, solver); reason != "" {
		return Unsolved(optsweepv1.Status_STATUS_SKIPPED, reason), nil
	}
	if err := e.compile(t, p); err != nil {
		return nil, err
	}
	return e.solve(ctx, t, p, solver, limit)
}

func (e *Executor) compile(t *optsweepv1.Task, p *optsweepv1.Problem) error {
	id, n := t.GetProblemId(), int(t.GetN())
	if e.last != nil && len(id) > 0 && bytes.Equal(e.last.id, id) && e.last.n == n {
		return nil
	}
	e.last = nil
	definition, err := task.Runnable(p)
	if err != nil {
		return err
	}
	built, err := definition.Build(n)
	if err != nil {
		return err
	}
	e.last = &compiled{
		id: id, n: n, definition: definition, fingerprint: definition.Fingerprint(),
		problem: built, startAt: definition.StartFunc(n), dataBytes: int64(proto.Size(p)),
	}
	return nil
}

// methodSeed feeds the methods that draw random numbers. It is not the task's id, which also covers the stop rule
// and the extras to record: asking for a trace or for more iterations must not change the path.
func methodSeed(t *optsweepv1.Task, function canon.Sum) uint64 {
	h := canon.New("method").Hash(function).Uint(t.GetSeed()).Int(int(t.GetN())).Int(int(t.GetReplicate()))
	if repeat := t.GetRepeat(); repeat > 1 {
		h.Int(int(repeat))
	}
	sum := h.Sum()
	return binary.LittleEndian.Uint64(sum[:])
}

// panicSite names the function that panicked first, when called from the function that recovers. Frames come
// newest first, and a panic that was caught and raised again still has its origin below it.
func panicSite() (site string) {
	callers := make([]uintptr, 64)
	frames := runtime.CallersFrames(callers[:runtime.Callers(0, callers)])
	for panicked, more := false, true; more; {
		var frame runtime.Frame
		if frame, more = frames.Next(); frame.Function == "runtime.gopanic" {
			panicked = true
		} else if panicked && !strings.HasPrefix(frame.Function, "runtime.") {
			site, panicked = fmt.Sprintf(" in %s, line %d", path.Base(frame.Function), frame.Line), false
		}
	}
	return site
}
