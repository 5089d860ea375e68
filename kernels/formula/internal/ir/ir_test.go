package ir

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTrapeziaMatchAWalk(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		g := NewGraph()
		bound := func() *Node { return g.Index(Affine{Const: r.IntN(41) - 20, Coef: [MaxDepth]int{r.IntN(7) - 3}}) }
		start := r.IntN(21) - 10
		d := g.Domain(g.Domain(nil, g.Const(float64(start)), g.Const(float64(start+r.IntN(12)))), bound(), bound())
		var outer []int
		count, longest := 0, 0
		d.Runs(func(p *Point, length int) {
			outer, count, longest = append(outer, p.Index[0]), count+length, max(longest, length)
		})
		first, last, ok := d.Trapezium()
		if !ok || d.Count() != count || d.Longest() != longest || d.Filled() != len(outer) ||
			count > 0 && (first != outer[0] || last != outer[len(outer)-1]) {
			t.Fatalf("%+v has the runs %d to %d, but a walk finds %d points, at most %d in each of %v", d, first, last, count, longest, outer)
		}
	}
}

// Small whole numbers add exactly in any order.
func TestWindowsMatchTheirMatrices(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	whole := func(n int) []float64 {
		x := make([]float64, n)
		for k := range x {
			x[k] = float64(r.IntN(1000))
		}
		return x
	}
	narrow, trials := 0, 600
	if testing.Short() {
		trials = 40
	}
	for trial := range trials {
		count, width, cut := 1+r.IntN(1200), 1+r.IntN(70), r.IntN(40)
		w, length := &Window{Count: count, Reversed: trial%5 == 0}, count
		switch trial % 4 {
		case 0:
			w.To = Edge{Step: 1}
		case 1:
			w.From, w.To = Edge{Step: 1}, Edge{Base: count - 1}
		case 2:
			w.From, w.To, length = Edge{Step: 1}, Edge{Base: width - 1, Step: 1}, count+width-1
		default: // cut off at both ends, and perhaps empty there
			w.From.Table, w.To.Table = make([]int32, count), make([]int32, count)
			for k := range count {
				w.From.Table[k], w.To.Table[k] = int32(max(k-cut, 0)), int32(min(max(k-cut+width-1, -1), count-1))
			}
		}
		if w.Plan(); w.narrow != nil {
			narrow++
		}
		terms, weights, wantSums, wantTerms := whole(length), whole(count), make([]float64, count), make([]float64, length)
		for k := range count {
			from, to := w.Range(k)
			if w.Reversed {
				k = count - 1 - k
			}
			for j := from; j <= to; j++ {
				wantSums[k] += terms[j]
				wantTerms[j] += weights[k]
			}
		}
		sums, spread := whole(count), whole(length)
		w.Slide(sums, terms, nil)
		if w.Spread(spread, weights, nil); !slices.Equal(sums, wantSums) || !slices.Equal(spread, wantTerms) {
			t.Fatalf("trial %d is wrong: %d ranges of width %d, cut by %d", trial, count, width, cut)
		}
	}
	if narrow < trials/3 {
		t.Errorf("only %d windows took the method for narrow ones", narrow)
	}
}
