package main

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"time"

	"github.com/optsweep/optsweep/kernels/vec"
)

var (
	hasAVX512 = slices.Contains(vec.Available(), vec.AVX512)
	hasAVX2   = slices.Contains(vec.Available(), vec.AVX2)
)

// An outcome is what one piece of work did.
type outcome struct {
	// units is what its time is divided by: iterations, elements, or 1.
	units float64
	// answer is what the contestants must agree on, such as the least f.
	answer float64
}

// A contestant does a piece of work so many times, and returns the seconds that all of them took.
type contestant struct {
	name string
	run  func(repeats int) (seconds float64, last outcome)
	// wide marks a peer that uses AVX-512, which our AVX2 path is not held to.
	wide bool
	// local marks work in this process.
	local bool
}

// timed makes a contestant of work in this process.
func timed(name string, work func() outcome) contestant {
	return contestant{name: name, local: true, run: func(repeats int) (_ float64, last outcome) {
		began := time.Now()
		for range repeats {
			last = work()
		}
		return time.Since(began).Seconds(), last
	}}
}

// on makes a path the active one during each of the contestant's turns.
func (c contestant) on(path vec.Path) contestant {
	run := c.run
	c.run = func(repeats int) (float64, outcome) {
		defer func(was vec.Path) { _ = vec.Use(was) }(vec.Active())
		check(vec.Use(path))
		return run(repeats)
	}
	return c
}

// A timing is a contestant's median seconds per unit, with half the interquartile range as a share of that.
type timing struct {
	median, spread float64
	outcome
}

func (t timing) String() string { return fmt.Sprintf("%s ±%.0f%%", duration(t.median), 100*t.spread) }

// race gives the contestants turns in rotation, so that a drift in the machine's speed meets them all alike.
func (s *session) race(contestants ...contestant) []timing {
	return s.raceFor(1500*time.Millisecond, contestants)
}

func (s *session) briefRace(contestants ...contestant) []timing {
	return s.raceFor(250*time.Millisecond, contestants)
}

// raceFor adds rounds beyond the least only while it has taken less than enough.
func (s *session) raceFor(enough time.Duration, contestants []contestant) []timing {
	const (
		leastTurn  = 0.008 // seconds
		mostRounds = 21
	)
	leastRounds := 3
	if s.hurried {
		leastRounds = 1
	}
	timings, samples, repeats := make([]timing, len(contestants)), make([][]float64, len(contestants)), make([]int, len(contestants))
	waited := false
	turn := func(i int) (seconds float64) {
		runtime.GC() // nobody pays for another's garbage
		if waited && contestants[i].local {
			settle()
		}
		waited = !contestants[i].local
		seconds, timings[i].outcome = contestants[i].run(repeats[i])
		samples[i] = append(samples[i], seconds/float64(repeats[i])/timings[i].units)
		return seconds
	}
	// The turns that find how much work fills one also warm it up, and count only in a smoke run.
	for i := range contestants {
		for repeats[i] = 1; ; {
			seconds := turn(i)
			if s.smoke {
				break
			}
			if samples[i] = nil; seconds >= leastTurn {
				break
			}
			repeats[i] = int(math.Ceil(float64(repeats[i]) * min(100, 1.3*leastTurn/seconds)))
		}
	}
	for round, began := 0, time.Now(); !s.smoke && (round < leastRounds || round < mostRounds && time.Since(began) < enough); round++ {
		for i := range contestants {
			turn(i)
		}
	}
	for i := range timings {
		timings[i].median, timings[i].spread = summarise(samples[i])
	}
	return timings
}

// settle keeps the processor busy for a while. After a wait for another process the Go runtime's monitor thread
// wakes every 20 µs until it backs off, which on a shared core costs the next turn a millisecond or more.
func settle() {
	for began := time.Now(); time.Since(began) < 12*time.Millisecond; {
	}
}

func summarise(samples []float64) (median, spread float64) {
	slices.Sort(samples)
	quantile := func(q float64) float64 {
		at := q * float64(len(samples)-1)
		below, above := samples[int(at)], samples[int(math.Ceil(at))]
		return below + (above-below)*(at-math.Floor(at))
	}
	return quantile(0.5), (quantile(0.75) - quantile(0.25)) / 2 / quantile(0.5)
}

// per divides the contestant's time by so many more units.
func (c contestant) per(units float64) contestant {
	run := c.run
	c.run = func(repeats int) (float64, outcome) {
		seconds, o := run(repeats)
		o.units *= units
		return seconds, o
	}
	return c
}
