package gaussnewton

import (
	"github.com/optsweep/optsweep/kernels/internal/ldl"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/vec"
)

// sparse solves the augmented system
//
//	[ −Λ  Jᵀ ] [ s ]   [  0 ]
//	[  J  I  ] [ z ] = [ −r ],
//
// where Λ holds the squares of the damping. Unlike JᵀJ it stays sparse when a residual uses every variable.
type sparse struct {
	jac    *linalg.Sparse
	r      []float64
	system *linalg.Sparse
	factor *ldl.Factor
	held   []bool
	b, x   []float64
}

// augmentedPattern returns the lower triangle of the system, with zeros.
func augmentedPattern(jac *linalg.Sparse) *linalg.Sparse {
	size := jac.Cols + jac.Rows
	a := &linalg.Sparse{Rows: size, Cols: size, RowStart: make([]int, 1, size+1), Columns: make([]int, 0, size+len(jac.Columns))}
	for i := range size {
		if i >= jac.Cols {
			columns, _ := jac.Row(i - jac.Cols)
			a.Columns = append(a.Columns, columns...)
		}
		a.Columns = append(a.Columns, i)
		a.RowStart = append(a.RowStart, len(a.Columns))
	}
	a.Values = make([]float64, len(a.Columns))
	return a
}

func (s *sparse) linearise(jac *linalg.Sparse, r []float64) { s.jac, s.r = jac, r }

func (s *sparse) solve(step, damping []float64, held []bool) bool {
	n := s.jac.Cols
	s.held = held
	for j := range n {
		s.system.Values[j], s.b[j] = -damping[j]*damping[j], 0
		if held[j] || damping[j] == 0 {
			s.system.Values[j] = -1
		}
	}
	for i := range s.jac.Rows {
		columns, values := s.jac.Row(i)
		_, row := s.system.Row(n + i)
		copy(row, values)
		row[len(values)], s.b[n+i] = 1, -s.r[i]
		for k, j := range columns {
			if held[j] {
				s.b[n+i] -= float64(values[k] * step[j])
				row[k] = 0
			}
		}
	}
	if _, err := s.factor.Factor(s.system); err != nil {
		return false
	}
	s.factor.SolveRefined(s.system, s.x, s.b)
	for j := range n {
		if !held[j] {
			step[j] = s.x[j]
		}
	}
	return true
}

func (s *sparse) inverseForm(v []float64) float64 {
	clear(s.b)
	for j, value := range v {
		if !s.held[j] {
			s.b[j] = value
		}
	}
	copy(s.x, s.b)
	s.factor.Solve(s.x)
	return -vec.Dot(s.b, s.x)
}
