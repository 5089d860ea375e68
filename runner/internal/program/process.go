package program

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/optsweep/optsweep/runner/internal/program/adapter"
)

const (
	// lastWords is how long a program gets to exit by itself once it has closed a pipe, or we have closed ours.
	lastWords = 500 * time.Millisecond
	// burial bounds the wait for killed processes to go, since one may be stuck in the kernel.
	burial = time.Second
)

// process is a running program, with all that it has started.
type process struct {
	*wire
	link   *link
	tree   *tree
	stderr *tail
	// drained is closed when standard error has been read to its end.
	drained chan struct{}
	scratch string
	// declared is what it said of itself as it started.
	declared declaration

	// aborted ends, with the reason, when we give up on the program. That interrupts the link.
	aborted  context.Context
	abort    context.CancelCauseFunc
	watchdog *time.Timer
}

var errSilent = errors.New("silent")

// launch starts the command. The caller must end the process.
func launch(command Command, echo io.Writer) (_ *process, err error) {
	path, err := command.Find()
	if err != nil {
		return nil, err
	}
	var ours, theirs [3]*os.File // standard input, output and error
	defer func() {
		for i := range theirs {
			if theirs[i].Close(); err != nil {
				ours[i].Close()
			}
		}
	}()
	for i := range ours {
		if ours[i], theirs[i], err = os.Pipe(); err != nil {
			return nil, err
		}
	}
	ours[0], theirs[0] = theirs[0], ours[0]

	p := &process{drained: make(chan struct{})}
	if p.link, err = newLink(ours[1], ours[0]); err != nil {
		return nil, err
	}
	// Without a temporary directory, only a program that needs the Python modules from there will fail.
	p.scratch, _ = adapter.Unpack()
	if p.tree, err = startTree(path, command, environment(p.scratch), p.scratch, theirs); err != nil {
		return nil, errors.Join(err, p.link.close(), os.RemoveAll(p.scratch))
	}
	p.wire = newWire(p.link)
	p.aborted, p.abort = context.WithCancelCause(context.Background())
	context.AfterFunc(p.aborted, func() { p.tree.kill(); p.link.interrupt() })
	p.watchdog = time.AfterFunc(time.Hour, func() { p.abort(errSilent) })
	p.watch(0)
	p.stderr = &tail{echo: echo, flooded: func() { p.abort(violationf("wrote more than %d MiB to its standard error", floodBytes>>20)) }}
	go func() {
		defer close(p.drained)
		_, _ = io.Copy(p.stderr, ours[2])
		ours[2].Close()
	}()
	return p, nil
}

// environment is ours, with the Python modules last on their path. A program gets one thread for its linear algebra
// unless the user says otherwise, since every core has a task of its own.
func environment(modules string) []string {
	env := append([]string{"OMP_NUM_THREADS=1"}, os.Environ()...) // of two settings, the later counts
	env = append(env, "OPTSWEEP_SOLVER=1")
	if modules == "" {
		return env
	}
	if path := os.Getenv("PYTHONPATH"); path != "" {
		modules = path + string(os.PathListSeparator) + modules
	}
	return append(env, "PYTHONPATH="+modules)
}

// watch aborts the process after limit, unless it is called again before. 0 sets no limit.
func (p *process) watch(limit time.Duration) {
	if limit == 0 {
		p.watchdog.Stop()
	} else {
		p.watchdog.Reset(limit)
	}
}

// abortAfter aborts the process once ctx has been over for the overtime, unless stop has been called by then.
func (p *process) abortAfter(ctx context.Context) (stop func()) {
	stopped := make(chan struct{})
	unwatch := context.AfterFunc(ctx, func() {
		if !closedWithin(stopped, overtime) {
			p.abort(ctx.Err())
		}
	})
	return func() {
		unwatch()
		close(stopped)
	}
}

// greet waits for the program to be ready, and ends it if it does not get there.
func (p *process) greet(ctx context.Context, as role, limit time.Duration) error {
	defer context.AfterFunc(ctx, func() { p.abort(ctx.Err()) })()
	p.watch(limit)
	instead, err := p.awaitGreeting(as)
	p.watch(0)
	if err == nil {
		p.declared, err = parseDeclaration(instead)
		instead = nil
	}
	if err == nil {
		return nil
	}
	what := p.explain(err, limit)
	if _, clear := errors.AsType[violation](err); !clear || len(instead) > 0 {
		what += fmt.Sprintf(" before it wrote the line %q", strings.TrimSpace(as.greeting()))
		if strings.Contains(what, "(exit status 0)") {
			what += "; in Python, the script must end with " + as.lastCall()
		}
	}
	if len(instead) > 0 {
		what += fmt.Sprintf("; standard output: %q", instead[:min(len(instead), quotedBytes)])
	}
	return errors.New(what + p.stderr.clause())
}

// explain ends the process, and says what it did to make the link fail with err.
func (p *process) explain(err error, limit time.Duration) string {
	defer p.end()
	_, broke := errors.AsType[violation](err)
	switch cause := context.Cause(p.aborted); {
	case errors.Is(cause, errSilent):
		return fmt.Sprintf("the program was silent for %v (its timeout)", limit)
	case cause != nil:
		if err = cause; !errors.As(cause, new(violation)) {
			return "the program was interrupted"
		}
	case !broke && closedWithin(p.tree.ended, windDown):
		return "the program ended (" + p.tree.fate + ")"
	case !broke:
		return "the program closed its standard input or output"
	}
	return "the program " + err.Error()
}

// retire lets the program see the end of its input, and then ends it.
func (p *process) retire() {
	p.link.closeOutput()
	closedWithin(p.tree.ended, lastWords)
	p.end()
}

// end kills all that is left of the program.
func (p *process) end() {
	p.abort(context.Canceled)
	if closedWithin(p.tree.ended, burial) {
		closedWithin(p.drained, lastWords)
	}
	_ = p.link.close()
	_ = os.RemoveAll(p.scratch)
}

func closedWithin(done <-chan struct{}, limit time.Duration) bool {
	select {
	case <-done:
		return true
	case <-time.After(limit):
		return false
	}
}
