package main

import (
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/vec"
)

// A heat is a row in which we race peers at one piece of work.
type heat struct {
	label string
	// aim is the ratio to reach, or 0 for none.
	aim float64
	// ours runs once on the best path and once on AVX2. It may ask vec.Active which.
	ours contestant
	// Peers of one name are variants, of which the fastest is shown.
	peers []contestant
	// tolerance bounds how far a peer's answer is from ours, relative to the larger of ours and 1.
	tolerance float64
}

// A verdict holds how many times as fast as the fastest peer we were, on the best path and on AVX2.
type verdict struct{ aim, ratio, narrowRatio float64 }

// versus runs a heat, adds its row to the table and, if it has an aim, its verdict to the summary.
func (s *session) versus(t *table, h heat) verdict {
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
	v := verdict{h.aim, math.Inf(1), math.Inf(1)}
	shown := map[string]timing{}
	var names []string
	for i, peer := range h.peers {
		timing := theirs[i]
		if !(math.Abs(timing.answer-best.answer) <= h.tolerance*max(1, math.Abs(best.answer))) {
			fail("%s: %s reached %v, and we %v", h.label, peer.name, timing.answer, best.answer)
		}
		v.ratio = min(v.ratio, timing.median/best.median)
		if !peer.wide {
			v.narrowRatio = min(v.narrowRatio, timing.median/narrow.median)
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
	t.add(append(cells, v.cells()...)...)
	if h.aim > 0 {
		t.verdicts = append(t.verdicts, v)
	}
	return v
}

// cells prints the ratios, in bold where they miss the aim.
func (v verdict) cells() []cell {
	cells := []cell{{"Ratio", ""}, {"Ratio, AVX2", ""}}
	for i, ratio := range []float64{v.ratio, v.narrowRatio} {
		if cells[i].text = figure(ratio); ratio < v.aim {
			cells[i].text = "**" + cells[i].text + "**"
		}
	}
	if v.aim > 0 {
		cells = append(cells, cell{"Aim", shortest(v.aim)})
	}
	return cells
}
