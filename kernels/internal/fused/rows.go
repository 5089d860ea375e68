package fused

import (
	"github.com/optsweep/optsweep/kernels/internal/simd"
	"github.com/optsweep/optsweep/kernels/vec"
)

// Rows is a queue of vectors that are worked on together, oldest first: a matrix M of a few long rows.
type Rows struct {
	n int
	// ring lists every vector twice over, so that the queue is always one run of it, from head.
	ring        [][]float64
	head, count int
}

// NewRows returns an empty queue that stores its rows in the given vectors, and has room for as many.
func NewRows(vectors [][]float64) Rows {
	for _, v := range vectors {
		first(v, len(vectors[0]))
	}
	return Rows{n: len(vectors[0]), ring: append(vectors[:len(vectors):len(vectors)], vectors...)}
}

// Len returns the number of rows.
func (m *Rows) Len() int { return m.count }

// Clear empties the queue.
func (m *Rows) Clear() { m.count = 0 }

// Push makes v itself the newest row, dropping the oldest if the queue is full. It returns a vector in exchange.
func (m *Rows) Push(v []float64) (spare []float64) {
	first(v, m.n)
	room, place := len(m.ring)/2, m.head+m.count
	if place >= room {
		place -= room
	}
	spare, m.ring[place], m.ring[place+room] = m.ring[place], v, v
	if m.count < room {
		m.count++
	} else if m.head++; m.head == room {
		m.head = 0
	}
	return spare
}

func (m *Rows) rows() [][]float64 { return m.ring[m.head:][:m.count] }

// group is the most rows that a kernel takes at once.
const group = 10

// Dots sets out to the products of the rows with x, for as many of the newest rows as out is long.
func (m *Rows) Dots(out, x []float64) { m.dots(out, x, m.rows()[m.count-len(out):]) }

// DifferencesDots does [Differences] and Dots(out, g), in one pass if there are few enough rows.
func (m *Rows) DifferencesDots(out, s, y, x, g []float64) (sy, yy, sg float64) {
	rows, n := m.rows()[m.count-len(out):], m.n
	if !simd.On() || len(rows) == 0 || len(rows) >= group {
		m.dots(out, g, rows)
		return Differences(s, y, x, g)
	}
	return differencesDotsSIMD(&out[0], first(s, n), first(y, n), first(x, n), first(g, n), &rows[0], len(rows), n)
}

func (m *Rows) dots(out, x []float64, rows [][]float64) {
	for k := 0; k < len(rows); k += group {
		if count := min(group, len(rows)-k); simd.On() {
			dotsSIMD(&out[k], first(x, m.n), &rows[k], count, m.n)
		} else {
			for i := k; i < k+count; i++ {
				out[i] = dotGo(rows[i], x)
			}
		}
	}
}

// Combine sets dst = a·x + weights[0]·row 0 + weights[1]·row 1 + ..., added from the left, for as many of the oldest
// rows as there are weights, and at least one. dst may be x.
func (m *Rows) Combine(dst []float64, a float64, x, weights []float64) {
	rows := m.rows()[:len(weights):m.count]
	for k := 0; k < len(rows); k, a, x = k+group, 1, dst {
		if count := min(group, len(rows)-k); simd.On() {
			combineSIMD(first(dst, m.n), a, first(x, m.n), &weights[k], &rows[k], count, m.n)
		} else {
			combineGo(dst, a, x, weights[k:], rows[k:k+count])
		}
	}
}

// CombineStep does Combine(d, a, d, weights), with all of one or more rows, and sets next = x + d.
func (m *Rows) CombineStep(next, x, d []float64, a float64, weights []float64) {
	rows, k, n := m.rows(), m.count, m.n
	if !simd.On() || k > group {
		m.Combine(d, a, d, weights)
		vec.Add(next, x, d)
		return
	}
	combineStepSIMD(first(next, n), first(x, n), a, first(d, n), first(weights, k), &rows[0], k, n)
}

// CombineDots does Combine(dst, 1, x, weights) and then Dots(out, dst), with all of one or more rows, and returns dst·dst.
// It reads the newest group of rows only once.
func (m *Rows) CombineDots(dst, out, x, weights []float64) (square float64) {
	rows, older := m.rows(), max(0, m.count-group)
	if !simd.On() {
		older = m.count
	}
	if older > 0 {
		m.Combine(dst, 1, x, weights[:older])
		x = dst
	}
	if k := m.count - older; k > 0 {
		square = combineDotsSIMD(first(dst, m.n), first(out[older:], k), first(x, m.n), first(weights[older:], k), &rows[older], k, m.n)
	} else {
		square = dotGo(dst, dst)
	}
	if older > 0 {
		m.dots(out, dst, rows[:older])
	}
	return square
}

func dotGo(x, y []float64) float64 {
	var s0, s1, s2, s3, s4, s5, s6, s7 float64
	for ; len(x) >= 8; x, y = x[8:], y[8:] {
		a, b := (*lanes)(x), (*lanes)(y)
		s0, s1, s2, s3 = s0+float64(a[0]*b[0]), s1+float64(a[1]*b[1]), s2+float64(a[2]*b[2]), s3+float64(a[3]*b[3])
		s4, s5, s6, s7 = s4+float64(a[4]*b[4]), s5+float64(a[5]*b[5]), s6+float64(a[6]*b[6]), s7+float64(a[7]*b[7])
	}
	sum := lanes{s0, s1, s2, s3, s4, s5, s6, s7}
	for i, v := range x {
		sum.add(i, v, y[i])
	}
	return sum.total()
}

func combineGo(dst []float64, a float64, x, weights []float64, rows [][]float64) {
	weights = weights[:len(rows)]
	i := 0
	for ; i+4 <= len(dst); i += 4 {
		r := x[i : i+4 : i+4]
		s0, s1, s2, s3 := float64(a*r[0]), float64(a*r[1]), float64(a*r[2]), float64(a*r[3])
		for k, w := range weights {
			r = rows[k][i : i+4 : i+4]
			s0, s1, s2, s3 = s0+float64(w*r[0]), s1+float64(w*r[1]), s2+float64(w*r[2]), s3+float64(w*r[3])
		}
		dst[i], dst[i+1], dst[i+2], dst[i+3] = s0, s1, s2, s3
	}
	for ; i < len(dst); i++ {
		sum := float64(a * x[i])
		for k, w := range weights {
			sum += float64(w * rows[k][i])
		}
		dst[i] = sum
	}
}
