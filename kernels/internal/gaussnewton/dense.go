package gaussnewton

import (
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/vec"
)

// dense solves on a QR factorisation of the Jacobian, which is made once for all dampings.
type dense struct {
	m, n int
	// columns holds J and then r, and after linearise R and then Qᵀr.
	columns [][]float64
	// stack holds the columns of R that are not held, with a row of damping after each row of R, and then the right-hand
	// side. In that order each column ends in zeros. free lists the variables of its columns.
	stack      [][]float64
	free       []int
	work       []float64
	checkpoint func()
}

func denseBytes(m, n int) float64 { return 8 * float64(n+1) * float64(m+2*n+2) }

func newDense(m, n int, checkpoint func()) *dense {
	matrix := func(rows int) [][]float64 { return slices.Collect(slices.Chunk(make([]float64, rows*(n+1)), rows)) }
	return &dense{m: m, n: n, columns: matrix(m), stack: matrix(2 * n), free: make([]int, 0, n), work: make([]float64, n), checkpoint: checkpoint}
}

func (s *dense) linearise(jac *linalg.Sparse, r []float64) {
	if len(jac.Values) < s.m*s.n {
		for _, column := range s.columns {
			clear(column)
		}
	}
	for i := range s.m {
		columns, values := jac.Row(i)
		for k, j := range columns {
			s.columns[j][i] = values[k]
		}
	}
	copy(s.columns[s.n], r)
	for k := range min(s.m, s.n) {
		s.checkpoint()
		reflect(s.columns[k], s.columns[k+1:], k, s.m)
	}
}

// reflect applies to the column and the others the Householder reflection of rows from up to to that leaves the column
// only its entry in the first of them. The column's later rows are left undefined.
func reflect(column []float64, others [][]float64, from, to int) {
	v := column[from:to]
	norm := math.Copysign(vec.Norm(v), v[0])
	if math.Abs(norm) < 0x1p-1000 {
		return
	}
	vec.Scale(v, 1/norm, v)
	v[0]++
	for _, other := range others {
		vec.Axpy(other[from:to], -vec.Dot(v, other[from:to])/v[0], v)
	}
	v[0] = -norm
}

func (s *dense) solve(step, damping []float64, held []bool) bool {
	s.free = s.free[:0]
	rows := min(s.m, s.n)
	target := s.work[:rows]
	vec.Neg(target, s.columns[s.n][:rows])
	for j := range s.n {
		column := s.columns[j][:min(j+1, rows)]
		if held[j] {
			vec.Axpy(target[:len(column)], -step[j], column)
			continue
		}
		stacked := s.stack[len(s.free)]
		spread(stacked, column)
		stacked[2*j+1] = damping[j]
		s.free = append(s.free, j)
	}
	count := len(s.free)
	b := s.stack[count]
	spread(b, target)
	for k, j := range s.free {
		s.checkpoint()
		reflect(s.stack[k], s.stack[k+1:count+1], k, 2*j+2)
	}
	for k := count - 1; k >= 0; k-- {
		value := quotient(b[k], s.stack[k][k])
		step[s.free[k]] = value
		vec.Axpy(b[:k], -value, s.stack[k][:k])
	}
	return true
}

// spread writes the values to the even places of dst, and zeros to the rest.
func spread(dst, values []float64) {
	clear(dst)
	for i, value := range values {
		dst[2*i] = value
	}
}

// quotient takes a zero pivot, which belongs to a variable that no residual depends on, as giving no move.
func quotient(b, pivot float64) float64 {
	if pivot == 0 {
		return 0
	}
	return b / pivot
}

func (s *dense) inverseForm(v []float64) float64 {
	z := s.work[:len(s.free)]
	for k, j := range s.free {
		z[k] = quotient(v[j]-vec.Dot(s.stack[k][:k], z[:k]), s.stack[k][k])
	}
	return vec.Dot(z, z)
}
