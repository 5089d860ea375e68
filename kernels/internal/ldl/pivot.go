package ldl

import (
	"math"

	"github.com/optsweep/optsweep/kernels/vec"
)

// eliminateDefinite takes the pivots in order, and reports whether all are positive.
func (f *Factor) eliminateDefinite(supernode) bool {
	t := &f.front
	for t.done < t.summed {
		t.current(t.first, t.done)
		inverse := 1 / t.first[t.done]
		if !(inverse > 0 && inverse <= math.MaxFloat64) {
			return false
		}
		f.takeSingle(t.done, inverse)
	}
	return true
}

// eliminateIndefinite takes the stable pivots, and leaves the others to the parent. If they are too many it asks for
// less stability and at last for none, and leaves the error to refinement. That keeps a few dense rows from drawing
// the whole matrix into one front. It reports false on a number that is not finite.
func (f *Factor) eliminateIndefinite(node supernode) bool {
	const few, many, relaxation = 32, 400, 1e-4
	if node.parent == none {
		return f.takePivots(f.Threshold) && f.takePivots(0)
	}
	t, parentSize := &f.front, f.plan.nodes[node.parent].size()
	within := func(limit int) bool { return t.summed-t.done+int(f.delayedTo[node.parent]) <= limit }
	return f.takePivots(f.Threshold) &&
		(within(max(few, 3*parentSize)) || f.takePivots(relaxation*f.Threshold)) &&
		(within(max(many, 6*parentSize)) || f.takePivots(0))
}

// takePivots tries the columns in turn until none passes the threshold. With a threshold of 0 it takes them all, and
// drops any that gives no pivot.
func (f *Factor) takePivots(threshold float64) bool {
	t := &f.front
	for j, failures := 0, 0; failures < t.summed-t.done; j++ {
		if j < t.done || j >= t.summed {
			j = t.done
		}
		t.current(t.first, j)
		diagonal := t.first[j]
		size, rest := math.Abs(diagonal), t.largestBeside(t.first, j, j)
		switch {
		case !(size+rest <= math.MaxFloat64):
			return false
		case size > f.Negligible && size >= threshold*rest:
			f.takeSingle(j, 1/diagonal)
		case rest <= f.Negligible:
			f.takeSingle(j, 0)
		case f.tryPair(j, threshold):
		case threshold == 0:
			f.takeSingle(j, 0)
		default:
			failures++
			continue
		}
		failures = 0
	}
	return true
}

// largestBeside returns the largest size in the uneliminated rows of a column, other than rows i and j.
func (t *front) largestBeside(column []float64, i, j int) float64 {
	atI, atJ := column[i], column[j]
	column[i], column[j] = 0, 0
	largest := largestSize(column[t.done:len(t.rows)])
	column[i], column[j] = atI, atJ
	return largest
}

// largestSize is vec.NormInf, without its overhead on a few numbers. The bits of sizes are ordered like the sizes,
// with NaN above all.
func largestSize(x []float64) float64 {
	if len(x) >= shortColumn {
		return vec.NormInf(x)
	}
	var largest uint64
	for _, v := range x {
		largest = max(largest, math.Float64bits(v)<<1)
	}
	return math.Float64frombits(largest >> 1)
}

// takeSingle eliminates column j, which is in first, given the inverse of its pivot or 0 to drop the column.
func (f *Factor) takeSingle(j int, inverse float64) {
	t := &f.front
	t.exchange(t.done, j)
	t.push(t.first, inverse, t.first)
	f.inverse, f.coupling = append(f.inverse, inverse), append(f.coupling, 0)
	switch {
	case inverse > 0:
		f.inertia.Positive++
	case inverse < 0:
		f.inertia.Negative++
	default:
		f.inertia.Zero++
	}
	f.endPivot()
}

// tryPair pairs column j, which is in first, with the candidate row in which it is largest. It eliminates both and
// reports true if no entry of L then exceeds 1/threshold.
func (f *Factor) tryPair(j int, threshold float64) bool {
	t := &f.front
	partner, largest := none, f.Negligible
	for i := t.done; i < t.summed; i++ {
		if size := math.Abs(t.first[i]); size > largest && i != j {
			partner, largest = i, size
		}
	}
	if partner == none {
		return false
	}
	t.current(t.second, partner)
	a, b, c := t.first[j], t.first[partner], t.second[partner]
	determinant := float64(a*c) - float64(b*b)
	restA, restC := t.largestBeside(t.first, j, partner), t.largestBeside(t.second, j, partner)
	growth := max(float64(math.Abs(c)*restA)+float64(largest*restC), float64(largest*restA)+float64(math.Abs(a)*restC))
	// The determinant must not be the result of cancellation, nor the smaller eigenvalue negligible.
	least := max(b*b/2, f.Negligible*max(math.Abs(a), math.Abs(c)), threshold*growth)
	if !(math.Abs(determinant) >= least && math.Abs(determinant) <= math.MaxFloat64) {
		return false
	}

	t.exchange(t.done, j)
	if partner == t.done {
		partner = j
	}
	t.exchange(t.done+1, partner)
	f.takePair(c/determinant, -b/determinant, a/determinant)
	switch {
	case determinant < 0:
		f.inertia.Positive++
		f.inertia.Negative++
	case a > 0:
		f.inertia.Positive += 2
	default:
		f.inertia.Negative += 2
	}
	return true
}

// takePair eliminates the next two columns, which are in first and second, given the inverse [p q; q r] of their pivot.
func (f *Factor) takePair(p, q, r float64) {
	t := &f.front
	from, to := t.done, t.padded
	vec.Axpby(t.spare[from:to], p, t.first[from:to], q, t.second[from:to])
	t.spare[from+1] = 0
	t.push(t.spare, 1, t.first)
	vec.Axpby(t.spare[from:to], q, t.first[from:to], r, t.second[from:to])
	t.push(t.spare, 1, t.second)
	f.inverse, f.coupling = append(f.inverse, p, r), append(f.coupling, q, 0)
	f.endPivot()
}

func (f *Factor) endPivot() {
	t := &f.front
	if t.panelFull() {
		t.updateRest()
	}
	if t.pending <= 1 && len(t.rows) >= longFront {
		f.plan.checkpoint()
	}
}
