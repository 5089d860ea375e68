// Package launch keeps worker processes running on this machine, and sees that none outlives its parent.
package launch

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/optsweep/optsweep/runner/internal/access"
)

const (
	// maxFalseStarts is how many processes in a row may end without connecting before the pool gives up.
	maxFalseStarts = 3
	// startTimeout is how long a process may take to connect.
	startTimeout = time.Minute
)

// Pool runs a fixed number of workers, and replaces each one that ends.
type Pool struct {
	command []string
	access  access.Access

	mu        sync.Mutex
	started   int
	processes map[string]*process // by worker name; those that connected stay until Disconnected
}

type process struct {
	kill      context.CancelFunc
	connected bool
	ended     chan struct{}
	fate      string // set before ended is closed
}

// NewPool returns a pool that starts workers with the command and one more argument, the worker's name.
// The command must call Attach.
func NewPool(command []string, a access.Access) *Pool {
	return &Pool{command: command, access: a, processes: map[string]*process{}}
}

// Run keeps size workers going until ctx ends or workers cannot be started. When it returns, all have ended.
func (p *Pool) Run(ctx context.Context, size int) error {
	group, ctx := errgroup.WithContext(ctx)
	for range size {
		group.Go(func() error {
			for falseStarts := 0; ; {
				err := p.runOne(ctx)
				switch falseStarts++; {
				case ctx.Err() != nil:
					return nil //nolint:nilerr // being told to stop is no failure
				case err == nil:
					falseStarts = 0
				case falseStarts == maxFalseStarts:
					return fmt.Errorf("cannot start a worker: %w", err)
				}
			}
		})
	}
	return group.Wait()
}

// runOne runs a process to its end, and fails if it never connected.
func (p *Pool) runOne(ctx context.Context) error {
	ctx, kill := context.WithCancel(ctx)
	defer kill()
	p.mu.Lock()
	p.started++
	name := fmt.Sprint("local-", p.started)
	cmd := exec.CommandContext(ctx, p.command[0], slices.Concat(p.command[1:], []string{name})...)
	proc := &process{kill: kill, ended: make(chan struct{})}
	p.processes[name] = proc
	p.mu.Unlock()

	var stderr head
	cmd.Stderr = &stderr
	wakeWhenOrphaned(cmd)
	// The pipe carries the token, which an argument would show to every user. It then stays open as a lifeline.
	lifeline, err := cmd.StdinPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err == nil {
		_, _ = lifeline.Write(p.access.Text()) // if the process is gone already, Wait says why
		timeout := time.AfterFunc(startTimeout, func() {
			if !p.isConnected(proc) {
				kill()
			}
		})
		err = cmd.Wait()
		timeout.Stop()
	}
	proc.fate = "it exited"
	if err != nil {
		proc.fate = err.Error()
	}
	if line := stderr.firstLine(); line != "" {
		proc.fate += ": " + line
	}
	close(proc.ended)
	if !p.isConnected(proc) {
		return errors.New(proc.fate)
	}
	return nil
}

func (p *Pool) isConnected(proc *process) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return proc.connected
}

// Connected notes that a worker has reached the coordinator.
func (p *Pool) Connected(name string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if proc := p.processes[name]; proc != nil {
		proc.connected = true
	}
}

// Disconnected ends a worker that has lost its connection, in case it is only frozen, and says how it ended.
func (p *Pool) Disconnected(name string) (fate string) {
	p.mu.Lock()
	proc := p.processes[name]
	delete(p.processes, name)
	p.mu.Unlock()
	if proc == nil {
		return ""
	}
	proc.kill()
	select {
	case <-proc.ended:
		return proc.fate
	case <-time.After(time.Second): // stuck in the kernel: its tasks must not wait for it
		return ""
	}
}

// head keeps the start of what is written to it. A crashing Go program names the cause first.
type head struct{ text []byte }

func (h *head) Write(data []byte) (int, error) {
	const limit = 300
	h.text = append(h.text, data[:min(len(data), limit-len(h.text))]...)
	return len(data), nil
}

func (h *head) firstLine() string {
	line, _, _ := bytes.Cut(bytes.TrimSpace(h.text), []byte("\n"))
	return strings.ToValidUTF8(string(line), "")
}
