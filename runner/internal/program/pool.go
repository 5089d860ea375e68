package program

import (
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
	falseStarts map[string][]error // by program
}

type member struct {
	*process
	name string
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

// acquire returns the job's program, ready for a solve.
func (p *Pool) acquire(ctx context.Context, job Job) (*member, error) {
	record := p.record(job.Sweep)
	if m := p.take(func(m *member) bool { return m.name == job.Program }); m != nil {
		if m.born >= record.number && m.aborted.Err() == nil {
			m.stderr.reset()
			return m, nil
		}
		m.retire()
	}
	i := slices.IndexFunc(p.commands, func(c Command) bool { return c.Name == job.Program })
	if i < 0 {
		return nil, fmt.Errorf("this worker's operator has allowed no program %q", job.Program)
	}
	failures := record.falseStarts[job.Program]
	if len(failures) >= maxFalseStarts {
		return nil, fmt.Errorf("not tried again after %d false starts: %w", len(failures), failures[len(failures)-1])
	}
	process, err := launch(p.commands[i], p.echo)
	if err == nil {
		err = process.greet(ctx, job.startLimit())
	}
	if err != nil {
		if ctx.Err() == nil {
			record.falseStarts[job.Program] = append(failures, err)
		}
		return nil, errors.Join(err, ctx.Err())
	}
	delete(record.falseStarts, job.Program)
	return &member{process: process, name: job.Program, born: p.met}, nil
}

func (p *Pool) record(sweep string) *sweepRecord {
	if p.sweeps[sweep] == nil {
		if len(p.sweeps) >= maxSweeps {
			clear(p.sweeps)
		}
		p.met++
		p.sweeps[sweep] = &sweepRecord{number: p.met, falseStarts: map[string][]error{}}
	}
	return p.sweeps[sweep]
}
