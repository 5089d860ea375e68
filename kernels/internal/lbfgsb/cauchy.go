package lbfgsb

import (
	"math"

	"github.com/optsweep/optsweep/kernels/vec"
)

// findCauchyPoint follows the path P(x − t·g), which bends wherever a variable meets its bound, to the model's first
// minimum along it. It leaves −g in d for the variables that are still free there, and zero for the others.
func (m *Model) findCauchyPoint(d, x, g []float64) {
	first := m.findBreakpoints(x, g)
	vec.Mul(d, g, m.free)
	vec.Neg(d, d)
	k := 2 * m.Pairs()
	p, c, w, v := m.p[:k], m.c[:k], m.w[:k], m.v[:k]
	m.dots(p, d)
	copy(v, p)
	m.whole.solve(v)
	// The model's first and second derivatives along the current segment.
	slope := -vec.Dot(d, d)
	leastCurvature := -0x1p-52 * m.theta * slope
	curvature := max(-float64(m.theta*slope)-vec.Dot(p, v), leastCurvature)
	m.met, m.cauchyStep = m.met[:0], 0
	if !(-slope/curvature >= first) {
		m.cauchyStep = remaining(slope, curvature)
		return
	}
	m.queueBreakpoints()
	clear(c)
	for len(m.queue) > 0 && m.breakpoints[m.queue[0]]-m.cauchyStep <= remaining(slope, curvature) {
		i := m.popBreakpoint()
		length := m.breakpoints[i] - m.cauchyStep
		m.cauchyStep, m.met = m.breakpoints[i], append(m.met, i)
		m.free[i], d[i] = 0, 0
		vec.Axpy(c, length, p)
		m.row(w, i)
		copy(v, w)
		m.whole.solve(v)
		gi, moved := g[i], m.box.Facing(int(i), -g[i])-x[i]
		slope += float64(length*curvature) + float64(gi*(gi+float64(m.theta*moved)-vec.Dot(v, c)))
		curvature -= float64(gi * (float64(gi*(m.theta+vec.Dot(v, w))) + float64(2*vec.Dot(v, p))))
		curvature = max(curvature, leastCurvature)
		vec.Axpy(p, gi, w)
	}
	m.cauchyStep += remaining(slope, curvature)
}

// remaining returns the distance along a segment to the model's minimum.
func remaining(slope, curvature float64) float64 {
	if slope < 0 && curvature > 0 {
		return -slope / curvature
	}
	return 0
}

// findBreakpoints finds the t at which each variable meets the bound that it moves towards, marks as free those that
// are not there already, and returns the least t of these.
func (m *Model) findBreakpoints(x, g []float64) (first float64) {
	t, other := m.breakpoints, m.long
	vec.Sub(t, x, m.box.Lower)
	vec.Div(t, t, g)
	vec.Sub(other, x, m.box.Upper)
	vec.Div(other, other, g)
	vec.Max(t, t, other) // the one that is not negative; NaN at a bound with no slope
	first = math.Inf(1)
	free := m.free[:len(t)]
	for i, step := range t {
		if !(step > 0) {
			free[i] = 0
			continue
		}
		free[i] = 1
		if step < first {
			first = step
		}
	}
	return first
}

func (m *Model) queueBreakpoints() {
	m.queue = m.queue[:0]
	for i, t := range m.breakpoints {
		if t > 0 && t <= math.MaxFloat64 {
			m.queue = append(m.queue, int32(i))
		}
	}
	for place := len(m.queue)/2 - 1; place >= 0; place-- {
		m.sift(place)
	}
}

func (m *Model) popBreakpoint() int32 {
	i, last := m.queue[0], len(m.queue)-1
	m.queue[0] = m.queue[last]
	m.queue = m.queue[:last]
	m.sift(0)
	return i
}

// sift moves an item down the heap to its place. container/heap would allocate for each item that it returns.
func (m *Model) sift(place int) {
	q, t := m.queue, m.breakpoints
	for child := 2*place + 1; child < len(q); child = 2*place + 1 {
		if child+1 < len(q) && t[q[child+1]] < t[q[child]] {
			child++
		}
		if t[q[place]] <= t[q[child]] {
			return
		}
		q[place], q[child] = q[child], q[place]
		place = child
	}
}
