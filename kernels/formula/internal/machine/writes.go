package machine

import (
	"cmp"
	"slices"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
)

// A track is the elements base + stride·ordinal of an array, for the points of a loop that is not a nest.
type track struct{ base, stride int }

func trackOf(d *ir.Domain, e *ir.Node) (t track, ok bool) {
	if d.Depth() != 1 || e.At == nil {
		return t, false
	}
	return track{e.At.Const + e.At.Coef[0]*d.From.Whole(nil), e.At.Stride(1)}, true
}

// row returns the first element's row, when the array is cut into rows as long as the stride.
func (t track) row() int { return t.base / max(t.stride, 1) }

// span returns the elements from to end-1, which hold the rows of count points.
func (t track) span(count int) (from, end int) {
	if t.stride <= 0 {
		return t.base + t.stride*(count-1), t.base + 1
	}
	return t.row() * t.stride, (t.row() + count) * t.stride
}

func (t track) meets(other track, count int) bool {
	from, end := t.span(count)
	otherFrom, otherEnd := other.span(count)
	return from < otherEnd && otherFrom < end
}

// parallel reports whether the elements of two instructions are the same distance apart at every point.
func (in *vectorInstruction) parallel(other *vectorInstruction) bool {
	if in.at == nil || other.at == nil {
		return in.at == other.at && in.stride == other.stride
	}
	return direction(in.at) == direction(other.at)
}

// direction returns an affine function without its constant.
func direction(at *ir.Affine) ir.Affine { return ir.Affine{Coef: at.Coef, Depth: at.Depth} }

// orderStencil is orderWrites for a nest whose runs have blocks of their own. It reorders only neighbouring steps
// that add to one array in parallel, as those of a stencil do.
func orderStencil(g *group) {
	parallel := func(a, b ir.Step) bool {
		return a.Action == ir.Accumulate && b.Action == ir.Accumulate && a.Target.Array == b.Target.Array &&
			a.Target.Op == ir.Load && b.Target.Op == ir.Load && direction(a.Target.At) == direction(b.Target.At)
	}
	for first, end := 0, 1; first < len(g.steps); first, end = end, end+1 {
		for end < len(g.steps) && parallel(g.steps[first], g.steps[end]) {
			end++
		}
		slices.SortStableFunc(g.steps[first:end], func(a, b ir.Step) int { return cmp.Compare(b.Target.At.Const, a.Target.At.Const) })
	}
}

// orderWrites puts a long loop's additions to one array side by side, those that reach furthest ahead first. An
// element then gets its terms in the order of the points, whatever the size of a block, and a native loop can pass
// it on in a register from each addition to the next.
func orderWrites(g *group) {
	if g.domain.Depth() > 1 && !packs(g) {
		orderStencil(g)
	}
	if g.domain.Depth() != 1 || g.domain.Count() <= short {
		return
	}
	first := map[*ir.Array]int{}
	for k, step := range slices.Backward(g.steps) {
		first[step.Target.Array] = k
	}
	slices.SortStableFunc(g.steps, func(a, b ir.Step) int {
		s, _ := trackOf(g.domain, a.Target)
		t, _ := trackOf(g.domain, b.Target)
		return cmp.Or(
			cmp.Compare(first[a.Target.Array], first[b.Target.Array]),
			cmp.Compare(t.stride, s.stride), cmp.Compare(t.row(), s.row()))
	})
}

// opening reports whether the k-th step, the first ever to add to its array, runs ahead of all its loop's other
// additions there. The loop can then clear the step's rows as it comes to them, which saves a pass over the array.
func opening(g *group, k int) (t track, ok bool) {
	count, array := g.domain.Count(), g.steps[k].Target.Array
	if t, ok = trackOf(g.domain, g.steps[k].Target); !ok || count <= short || t.stride < 1 {
		return t, false
	}
	for _, step := range g.steps[k:] {
		if step.Target.Array != array {
			break
		}
		other, known := trackOf(g.domain, step.Target)
		if !known || step.Action != ir.Accumulate || other.stride != t.stride && t.meets(other, count) {
			return t, false
		}
	}
	from, end := t.span(count)
	return track{from, t.stride}, end <= array.Len
}
