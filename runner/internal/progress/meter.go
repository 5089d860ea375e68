package progress

import (
	"math"
	"sync/atomic"
	"time"

	"github.com/optsweep/optsweep/internal/display"
)

// meter counts tasks and estimates their rate. Only one goroutine may call pace.
type meter struct {
	total             int64
	computed, skipped atomic.Int64

	began   time.Time
	samples []sample // oldest first
}

type sample struct {
	at       time.Time
	computed int64
}

func newMeter(total int64) *meter {
	now := time.Now()
	return &meter{total: total, began: now, samples: []sample{{at: now}}}
}

func (m *meter) done() int64 { return min(m.total, m.computed.Load()+m.skipped.Load()) }

func (m *meter) percent() int64 { return 100 * m.done() / max(m.total, 1) }

func (m *meter) count() string { return display.Count(m.done()) + "/" + display.Count(m.total) }

// rate returns tasks a second over about the last quarter of the run. Costly tasks go first, so the mean
// over the whole run would promise far too long a wait.
func (m *meter) rate() float64 {
	now := sample{time.Now(), m.computed.Load()}
	window := max(now.at.Sub(m.began)/4, time.Second)
	for len(m.samples) > 1 && now.at.Sub(m.samples[1].at) >= window && m.samples[1].computed < now.computed {
		m.samples = m.samples[1:]
	}
	if last := m.samples[len(m.samples)-1]; now.computed > last.computed && now.at.Sub(last.at) >= window/16 {
		m.samples = append(m.samples, now)
	}
	return float64(now.computed-m.samples[0].computed) / now.at.Sub(m.samples[0].at).Seconds()
}

// pace gives the rate and the time left, or the time so far while that would be a wild guess.
func (m *meter) pace(separator string) string {
	rate, elapsed := m.rate(), time.Since(m.began).Seconds()
	left := math.Ceil(float64(m.total-m.done()) / rate)
	if !(rate > 0) || math.IsInf(rate, 0) || !m.canForetell(rate, elapsed, left) {
		return wholeSeconds(math.Floor(elapsed)) + " so far"
	}
	return perTime(rate) + separator + wholeSeconds(left) + " left at this rate"
}

// canForetell reports whether the time left is worth showing. The costliest tasks go first, and a few of them can be
// a thousand times as slow as the rest. So an estimate may reach only a little further ahead than the run has lasted,
// unless many tasks have ended at a steady rate.
func (m *meter) canForetell(rate, elapsed, left float64) bool {
	const reach, leastSeconds, leastTasks, mostGain = 2, 60, 100, 1.1
	computed := float64(m.computed.Load())
	steady := elapsed >= leastSeconds && computed >= leastTasks && rate <= mostGain*computed/elapsed
	return left <= reach*elapsed || steady
}

func perTime(rate float64) string {
	unit := "/s"
	for _, longer := range []string{"/min", "/h"} {
		if rate < 1 {
			rate, unit = 60*rate, longer
		}
	}
	if rate < 10 {
		return display.Number(rate, 2) + unit
	}
	return display.Count(int64(math.Round(rate))) + unit
}

func wholeSeconds(s float64) string {
	if s < 10 {
		return display.Number(s, 1) + "s"
	}
	return display.Seconds(s)
}
