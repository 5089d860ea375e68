package program

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"time"
)

const (
	// A program that has no task for idleLimit is ended, as is the longest idle of more than maxIdle.
	idleLimit, maxIdle = time.Minute, 8
	// After maxFalseStarts in a row, the rest of a sweep's tasks for that program fail without another.
	maxFalseStarts = 3
	// maxSweeps bounds what a pool remembers. Forgetting costs a restart of each program.
	maxSweeps = 1000
)

const (
	defaultTimeout = 10 * time.Minute
	// By default a program may take as long to start as a solve may last, within these bounds.
	leastStartLimit, mostStartLimit = 10 * time.Second, time.Minute
)

// Call chooses a program for one task.
type Call struct {
	// Program names one of the pool's commands.
	Program string
	// Sweep tells submissions apart: a program is started afresh for each.
	Sweep string
	// Timeout bounds each silence of the program; 0 gives the default.
	Timeout time.Duration
	// Budget, unless nil, bounds the solve, without the program's start.
	Budget *time.Duration
}

func (c Call) silence() time.Duration { return cmp.Or(c.Timeout, defaultTimeout) }

func (c Call) startLimit() time.Duration {
	if c.Budget == nil {
		return cmp.Or(c.Timeout, mostStartLimit)
	}
	return cmp.Or(c.Timeout, min(max(*c.Budget, leastStartLimit), mostStartLimit))
}

// Pool keeps programs alive from one solve to the next. It serves one solve at a time.
type Pool struct {
	commands []Command
	echo     io.Writer

	// sweeps holds what is known of each sweep, and met counts them.
	sweeps map[string]*sweepRecord
	met    int

	mu   sync.Mutex
	idle []*member // the longest idle first
}

type sweepRecord struct {
	// number is the value of Pool.met when the sweep was first seen.
	number      int
	falseStarts map[identity][]error
}

// identity is a program in one role.
type identity struct {
	name string
	role role
}

type member struct {
	*process
	identity
	// code is the hash of its script as it was at the start, with the versions that it declared.
	code string
	// born is the value of Pool.met at its start. A later sweep may mean an edited program.
	born   int
	used   bool
	expiry *time.Timer
}

// NewPool returns a pool that can start these commands and no others. Unless echo is nil, it gets the programs'
// standard error, which otherwise shows only in the messages of failed runs.
func NewPool(commands []Command, echo io.Writer) *Pool {
	return &Pool{commands: commands, echo: echo, sweeps: map[string]*sweepRecord{}}
}

// Close ends the programs. A solve that is under way ends with its context instead.
func (p *Pool) Close() {
	var all sync.WaitGroup
	for m := p.take(anyMember); m != nil; m = p.take(anyMember) {
		all.Go(m.retire)
	}
	all.Wait()
}

func anyMember(*member) bool { return true }

// take removes the first idle member that is wanted.
func (p *Pool) take(wanted func(*member) bool) *member {
	p.mu.Lock()
	defer p.mu.Unlock()
	i := slices.IndexFunc(p.idle, wanted)
	if i < 0 {
		return nil
	}
	m := p.idle[i]
	m.expiry.Stop()
	p.idle = slices.Delete(p.idle, i, i+1)
	return m
}

func (p *Pool) release(m *member) {
	if surplus := p.take(func(*member) bool { return len(p.idle) >= maxIdle }); surplus != nil {
		surplus.retire()
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	m.expiry = time.AfterFunc(idleLimit, func() {
		if p.take(func(other *member) bool { return other == m }) != nil {
			m.retire()
		}
	})
	p.idle = append(p.idle, m)
}

// acquire returns the program, ready for a task.
func (p *Pool) acquire(ctx context.Context, call Call, as role) (*member, error) {
	record, wanted := p.record(call.Sweep), identity{call.Program, as}
	if m := p.take(func(m *member) bool { return m.identity == wanted }); m != nil {
		if m.born >= record.number && m.aborted.Err() == nil {
			m.stderr.reset()
			return m, nil
		}
		m.retire()
	}
	i := slices.IndexFunc(p.commands, func(c Command) bool { return c.Name == call.Program })
	if i < 0 {
		return nil, fmt.Errorf("this worker's operator has allowed no program %q", call.Program)
	}
	failures := record.falseStarts[wanted]
	if len(failures) >= maxFalseStarts {
		return nil, fmt.Errorf("not tried again after %d false starts: %w", len(failures), failures[len(failures)-1])
	}
	script := p.commands[i].ScriptHash()
	process, err := launch(p.commands[i], p.echo)
	if err == nil {
		err = process.greet(ctx, as, call.startLimit())
	}
	if err != nil {
		if ctx.Err() == nil {
			record.falseStarts[wanted] = append(failures, err)
		}
		return nil, errors.Join(err, ctx.Err())
	}
	delete(record.falseStarts, wanted)
	code := "sha256=" + script + after(" ", process.declared.uses)
	return &member{process: process, identity: wanted, code: code, born: p.met}, nil
}

func (p *Pool) record(sweep string) *sweepRecord {
	if p.sweeps[sweep] == nil {
		if len(p.sweeps) >= maxSweeps {
			clear(p.sweeps)
		}
		p.met++
		p.sweeps[sweep] = &sweepRecord{number: p.met, falseStarts: map[identity][]error{}}
	}
	return p.sweeps[sweep]
}
