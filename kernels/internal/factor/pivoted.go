package factor

import (
	"math"

	"github.com/optsweep/optsweep/kernels/linalg"
)

// PivotedPlan is the shape of a Pivoted solver, known before its memory is taken.
type PivotedPlan struct {
	ordering
	// The first inner rows and columns form a band with half diagonals on each side of the main one.
	inner, half int
}

// PlanPivoted orders the pattern of a symmetric matrix, in memory proportional to the pattern.
func PlanPivoted(a *linalg.Sparse) PivotedPlan {
	return borderedBand(a, cheapestOrdering(a, func(o ordering) int64 {
		return int64(a.Rows) * int64(borderedBand(a, o).width())
	}))
}

func borderedBand(a *linalg.Sparse, o ordering) PivotedPlan {
	plan := PivotedPlan{ordering: o, inner: a.Rows - o.border}
	for i, p := range o.place {
		for _, j := range offDiagonal(a, i) {
			if row, col := max(p, o.place[j]), min(p, o.place[j]); row < plan.inner {
				plan.half = max(plan.half, row-col)
			}
		}
	}
	return plan
}

func (p PivotedPlan) window() int { return min(2*p.half+1, p.inner) }
func (p PivotedPlan) width() int  { return p.window() + 2*p.border + 1 }

// Bytes returns the memory of the plan and its solver together.
func (p PivotedPlan) Bytes() int64 { return 8 * int64(len(p.place)+1) * int64(p.width()+p.border+2) }

// Pivoted solves symmetric systems that may be indefinite, by Gaussian elimination with row pivoting on a band with
// a border, in O(n·(half + border)²).
//
// A border row that becomes the pivot would fill the rows below it from end to end. But whatever a row holds right
// of the band is a combination of the original border rows, so its weights are stored instead (the almost-banded
// form of Olver and Townsend, SIAM Review 55, 2013). The pivots are those of the dense method. A stored row is
//
//	window | weights | border columns | right-hand side
//
// At step k the window holds the inner columns from k on, column j in place j mod its length.
type Pivoted struct {
	PivotedPlan
	// Checkpoint is as in Cholesky.
	Checkpoint func()

	rows []float64
	// borderRows holds, for each inner column in turn, its entries in the original border rows.
	borderRows      []float64
	known, solution []float64
}

// New takes the memory for the solver.
func (p PivotedPlan) New() *Pivoted {
	n := len(p.place)
	return &Pivoted{
		PivotedPlan: p, Checkpoint: func() {},
		rows: make([]float64, n*p.width()), borderRows: make([]float64, p.inner*p.border),
		known: make([]float64, p.width()-1), solution: make([]float64, n),
	}
}

// Solve replaces x by A⁻¹x, where a has the planned pattern. It reports false, and leaves x alone, on a pivot that
// is zero or not finite.
func (s *Pivoted) Solve(a *linalg.Sparse, x []float64) bool {
	s.load(a, x)
	for k := range s.place {
		if len(s.known) >= longRow {
			s.Checkpoint()
		}
		if !s.eliminate(k) {
			return false
		}
	}
	s.substitute()
	for i, p := range s.place {
		x[i] = s.solution[p]
	}
	return true
}

func (s *Pivoted) row(i int) []float64 {
	width := len(s.known) + 1
	return s.rows[i*width:][:width]
}

// slot returns the place of column j in a stored row.
func (s *Pivoted) slot(j int) int {
	if j < s.inner {
		return j % s.window()
	}
	return s.window() + s.border + j - s.inner
}

// borderColumn returns what the original border rows hold in column j, or nothing past the inner columns.
func (s *Pivoted) borderColumn(j int) []float64 {
	if j >= s.inner {
		return nil
	}
	return s.borderRows[j*s.border:][:s.border]
}

func (s *Pivoted) load(a *linalg.Sparse, b []float64) {
	clear(s.rows)
	for i, p := range s.place {
		columns, values := a.Row(i)
		for k, j := range columns {
			s.set(p, s.place[j], values[k])
			s.set(s.place[j], p, values[k])
		}
		s.row(p)[len(s.known)] = b[i]
	}
	for r := range s.border {
		s.row(s.inner + r)[s.window()+r] = 1
	}
}

func (s *Pivoted) set(i, j int, value float64) {
	if i >= s.inner && j < s.inner {
		s.borderColumn(j)[i-s.inner] = value
		if j >= s.window() {
			return
		}
	}
	s.row(i)[s.slot(j)] = value
}

// eliminate clears column k below the diagonal, and moves the window on.
func (s *Pivoted) eliminate(k int) bool {
	slot, window := s.slot(k), s.window()
	below := [2][2]int{{k + 1, min(k+1+s.half, s.inner)}, {max(k+1, s.inner), len(s.place)}}
	pivotRow := s.row(k)
	best, size := k, math.Abs(pivotRow[slot])
	for _, span := range below {
		for i := span[0]; i < span[1]; i++ {
			if candidate := math.Abs(s.row(i)[slot]); candidate > size {
				best, size = i, candidate
			}
		}
	}
	if !usable(size) {
		return false
	}
	if best != k {
		swap(pivotRow, s.row(best))
	}
	live := 0
	if window == s.inner || k >= s.inner {
		live = slot // the columns lie in their own order, and those before k are spent
	}
	entering := s.borderColumn(k + window)
	for _, span := range below {
		for i := span[0]; i < span[1]; i++ {
			row := s.row(i)
			if row[slot] != 0 {
				subtractScaled(row[live:], row[slot]/pivotRow[slot], pivotRow[live:])
			}
			row[slot] = dot(entering, row[window:])
		}
	}
	return true
}

// substitute solves the triangular system from the bottom up. It keeps in known what each place of the current row
// multiplies: the unknowns found so far, and for each weight its border row's product with those past the window.
func (s *Pivoted) substitute() {
	clear(s.known)
	window := s.window()
	for k := len(s.place) - 1; k >= 0; k-- {
		row, slot := s.row(k), s.slot(k)
		subtractScaled(s.known[window:], -s.known[slot], s.borderColumn(k+window))
		s.known[slot] = 0
		s.known[slot] = (row[len(s.known)] - dot(s.known, row)) / row[slot]
		s.solution[k] = s.known[slot]
	}
}
