package main

import (
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/vec"
)

// A heat is a row in which we race peers at one piece of work.
type heat struct {
	label string
	// ours runs once on the best path and once on AVX2. It may ask vec.Active which.
	ours contestant
	// Peers of one name are variants, of which the fastest is shown.
	peers []contestant
	// tolerance bounds how far a peer's answer is from ours, relative to the larger of ours and 1.
	tolerance float64
}

// ratios says how many times as fast as the fastest peer we were, on the best path and on AVX2.
type ratios struct{ best, narrow float64 }

// versus runs a heat, and adds its row to the table.
func (s *session) versus(t *table, h heat) ratios {
	ours := []contestant{h.ours.on(vec.Available()[0])}
	if hasAVX512 {
		ours = append(ours, h.ours.on(vec.AVX2))
	}
	timings := s.race(append(ours, h.peers...)...)
	best, narrow, theirs := timings[0], timings[len(ours)-1], timings[len(ours):]
	if narrow.outcome != best.outcome {
		fail("%s: our paths differ: %v and %v", h.label, best.outcome, narrow.outcome)
	}
	cells := []cell{{"", h.label}, {"Ours", best.String()}, {"Ours, AVX2", narrow.String()}}
	r := ratios{math.Inf(1), math.Inf(1)}
	shown := map[string]timing{}
	var names []string
	for i, peer := range h.peers {
		timing := theirs[i]
		if !(math.Abs(timing.answer-best.answer) <= h.tolerance*max(1, math.Abs(best.answer))) {
			fail("%s: %s reached %v, and we %v", h.label, peer.name, timing.answer, best.answer)
		}
		r.best = min(r.best, timing.median/best.median)
		if !peer.wide {
			r.narrow = min(r.narrow, timing.median/narrow.median)
		}
		if !slices.Contains(names, peer.name) {
			names = append(names, peer.name)
		} else if shown[peer.name].median < timing.median {
			continue
		}
		shown[peer.name] = timing
	}
	for _, name := range names {
		cells = append(cells, cell{name, shown[name].String()})
	}
	t.add(append(cells, r.cells()...)...)
	t.ratios = append(t.ratios, r)
	return r
}

func (r ratios) cells() []cell {
	return []cell{{"Ratio", figure(r.best)}, {"Ratio, AVX2", figure(r.narrow)}}
}

// meanAndLeast returns the geometric mean of some ratios, and the least of them.
func meanAndLeast(all []ratios) (mean, least ratios) {
	mean, least = ratios{1, 1}, all[0]
	root := 1 / float64(len(all))
	for _, r := range all {
		mean = ratios{mean.best * math.Pow(r.best, root), mean.narrow * math.Pow(r.narrow, root)}
		least = ratios{min(least.best, r.best), min(least.narrow, r.narrow)}
	}
	return mean, least
}

// addMean sums up the heats so far, if there were any, in two more rows.
func (t *table) addMean() {
	if len(t.ratios) == 0 {
		return
	}
	mean, least := meanAndLeast(t.ratios)
	t.add(append([]cell{{"", "Geometric mean"}}, mean.cells()...)...)
	t.add(append([]cell{{"", "Least"}}, least.cells()...)...)
}
