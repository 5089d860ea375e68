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
	// single says that a row is its scale, a power of two, times the float32s that are packed in its vector.
	// scales is in the order of the queue, and scaled is work space for weights.
	single         bool
	scales, scaled []float64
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
	first(v, len(m.ring[0]))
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

// pushSingle is Push for a vector of float32s.
func (m *Rows) pushSingle(v []float64, scale float64) (spare []float64) {
	if m.count == len(m.scales) {
		copy(m.scales, m.scales[1:])
	}
	spare = m.Push(v)
	m.scales[m.count-1] = scale
	return spare
}

// forStored returns the weights of the oldest rows as those of their stored vectors.
func (m *Rows) forStored(weights []float64) []float64 {
	if !m.single {
		return weights
	}
	for k, w := range weights {
		m.scaled[k] = w * m.scales[k]
	}
	return m.scaled[:len(weights)]
}

// fromStored turns products with the newest stored vectors into those with the rows.
func (m *Rows) fromStored(products []float64) {
	if m.single {
		for k, scale := range m.scales[m.count-len(products) : m.count] {
			products[k] *= scale
		}
	}
}

// Row returns row k, which must not be changed. A row of float32s is written to scratch.
func (m *Rows) Row(k int, scratch []float64) []float64 {
	if !m.single {
		return m.rows()[k]
	}
	clear(scratch)
	m.combine(scratch, 1, scratch, m.scales[k:k+1], m.rows()[k:k+1])
	return scratch
}

// Column writes element i of every row.
func (m *Rows) Column(out []float64, i int) {
	for k, row := range m.rows() {
		if m.single {
			out[k] = m.scales[k] * float64(singles(row)[i])
		} else {
			out[k] = row[i]
		}
	}
}

func (m *Rows) rows() [][]float64 { return m.ring[m.head:][:m.count] }

// group is the most rows that a kernel takes at once.
const group = 10

// Dots sets out to the products of the rows with x, for as many of the newest rows as out is long.
func (m *Rows) Dots(out, x []float64) {
	m.dots(out, x, m.rows()[m.count-len(out):])
	m.fromStored(out)
}

func (m *Rows) dots(out, x []float64, rows [][]float64) {
	for k := 0; k < len(rows); k += group {
		if count := min(group, len(rows)-k); simd.On() {
			dotsSIMD(&out[k], first(x, m.n), &rows[k], count, m.n, m.single)
		} else {
			for i := k; i < k+count; i++ {
				out[i] = dotRowGo(rows[i], x, m.single)
			}
		}
	}
}

// Combine sets dst = a·x + weights[0]·row 0 + weights[1]·row 1 + ..., added from the left, for as many of the oldest
// rows as there are weights, and at least one. dst may be x.
func (m *Rows) Combine(dst []float64, a float64, x, weights []float64) {
	m.combine(dst, a, x, m.forStored(weights), m.rows()[:len(weights):m.count])
}

func (m *Rows) combine(dst []float64, a float64, x, weights []float64, rows [][]float64) {
	for k := 0; k < len(rows); k, a, x = k+group, 1, dst {
		if count := min(group, len(rows)-k); simd.On() {
			combineSIMD(first(dst, m.n), a, first(x, m.n), &weights[k], &rows[k], count, m.n, m.single)
		} else {
			combineGo(dst, a, x, weights[k:], rows[k:k+count], m.single)
		}
	}
}

// CombineStep does Combine(d, a, d, weights), with all of one or more rows, and sets next = x + d.
func (m *Rows) CombineStep(next, x, d []float64, a float64, weights []float64) {
	k, n := m.count, m.n
	weights = m.forStored(weights)
	if !simd.On() || k > group {
		m.combine(d, a, d, weights, m.rows())
		vec.Add(next, x, d)
		return
	}
	combineStepSIMD(first(next, n), first(x, n), a, first(d, n), first(weights, k), &m.ring[m.head], k, n, m.single)
}

// CombineDots does Combine(dst, 1, x, weights) and then Dots(out, dst), with all of one or more rows, and returns dst·dst.
// It reads the newest group of rows only once.
func (m *Rows) CombineDots(dst, out, x, weights []float64) (square float64) {
	k, n := m.count, m.n
	weights = m.forStored(weights)
	switch older := k - group; {
	case !simd.On():
		m.combine(dst, 1, x, weights, m.rows())
		m.dots(out, dst, m.rows())
		square = dotGo(dst, dst)
	case older <= 0:
		square = combineDotsSIMD(first(dst, n), first(out, k), first(x, n), first(weights, k), &m.ring[m.head], k, n, m.single)
	default:
		rows := m.rows()
		m.combine(dst, 1, x, weights[:older], rows[:older])
		square = combineDotsSIMD(&dst[0], first(out[older:], group), &dst[0], first(weights[older:], group), &rows[older], group, n, m.single)
		m.dots(out, dst, rows[:older])
	}
	m.fromStored(out)
	return square
}
