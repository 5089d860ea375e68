package factor

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/vec"
)

// CholeskyPlan is the shape of a factor, known before its memory is taken. The factor fills each row from its first
// entry to the diagonal: the envelope (Jennings, Computer Journal 9, 1966). Rows are then contiguous, so one code
// serves a tridiagonal matrix in O(n) and a full one near the peak of the arithmetic.
type CholeskyPlan struct {
	place []int
	// Row i takes the places from start[i] up to start[i+1], and ends on the diagonal.
	start []int
}

// PlanCholesky orders the pattern of a symmetric matrix, in memory proportional to the pattern.
func PlanCholesky(a *linalg.Sparse) CholeskyPlan {
	o := cheapestOrdering(a, func(o ordering) int64 { return int64(envelope(a, o.place)[a.Rows]) })
	return CholeskyPlan{o.place, envelope(a, o.place)}
}

func envelope(a *linalg.Sparse, place []int) (start []int) {
	start = make([]int, a.Rows+1)
	for i, p := range place {
		for _, j := range offDiagonal(a, i) {
			row, col := max(p, place[j]), min(p, place[j])
			start[row+1] = max(start[row+1], row-col)
		}
	}
	for i := range place {
		start[i+1] += start[i] + 1
	}
	return start
}

// first returns the column at which row i begins.
func (p *CholeskyPlan) first(i int) int { return i + 1 - (p.start[i+1] - p.start[i]) }

// Bytes returns the memory of the plan and its factor together.
func (p CholeskyPlan) Bytes() int64 {
	n := len(p.place)
	return 8 * (int64(p.start[n]) + 4*int64(n) + int64(p.panelNumbers()))
}

// Operations returns about how many floating-point operations one factorisation takes.
func (p CholeskyPlan) Operations() float64 {
	beginning := make([]int, len(p.place))
	for i := range beginning {
		beginning[p.first(i)]++
	}
	total, height := 0.0, 0
	for _, rows := range beginning {
		height += rows
		total += float64(float64(height) * float64(height))
		height--
	}
	return total
}

// Cholesky holds the factors L·D·Lᵀ of a positive definite matrix, with a unit diagonal in L.
type Cholesky struct {
	CholeskyPlan
	// Checkpoint is called now and then in a long factorisation, which it may abandon by a panic.
	Checkpoint func()

	values, pivots, work []float64
	// columns holds a panel, and is empty if there are none.
	columns []float64
}

// New takes the memory for the factor.
func (p CholeskyPlan) New() *Cholesky {
	n := len(p.place)
	return &Cholesky{p, func() {}, aligned.Vector(p.start[n]), make([]float64, n), make([]float64, n), aligned.Vector(p.panelNumbers())}
}

// FactorDefinite factors A + shift·I, where a has the planned pattern, and reports whether it is positive definite.
func (c *Cholesky) FactorDefinite(a *linalg.Sparse, shift float64) bool { return c.factor(a, 1, shift) }

// longRow is the length from which rows take long enough to call Checkpoint for.
const longRow = 128

// factor factors sign·A + shift·I. Panels are counted from the last row, where the rows are longest.
func (c *Cholesky) factor(a *linalg.Sparse, sign, shift float64) bool {
	c.load(a, sign)
	clear(c.work)
	n := len(c.place)
	for i := 0; i < n; i++ {
		if i-c.first(i) >= longRow {
			c.Checkpoint()
		}
		if len(c.columns) > 0 && (n-i)%panelRows == 0 {
			if left, worthwhile := c.panelStart(i); worthwhile {
				if !(panel{c, i, left}).factor(shift) {
					return false
				}
				i += panelRows - 1
				continue
			}
		}
		if c.reduce(i); !c.finish(i, shift) {
			return false
		}
	}
	return true
}

func (c *Cholesky) load(a *linalg.Sparse, sign float64) {
	if len(a.Values) == len(c.values) && slices.IsSorted(c.place) { // no fill and no reordering, as in a full matrix
		vec.Scale(c.values, sign, a.Values)
		return
	}
	clear(c.values)
	for i, p := range c.place {
		columns, values := a.Row(i)
		for k, j := range columns {
			row, col := max(p, c.place[j]), min(p, c.place[j])
			c.values[c.start[row+1]-1-(row-col)] = sign * values[k]
		}
	}
}

// row returns the part of row i that is left of the diagonal, and the column at which it begins.
func (c *Cholesky) row(i int) (values []float64, first int) {
	values = c.values[c.start[i] : c.start[i+1]-1]
	return values, i - len(values)
}

// reduce turns A[i,j] into L[i,j]·D[j] for every j < i.
func (c *Cholesky) reduce(i int) {
	row, first := c.row(i)
	for j := first + 1; j < i; j++ {
		above, _ := c.row(j)
		shared := min(len(above), j-first)
		row[j-first] -= dot(above[len(above)-shared:], row[j-first-shared:])
	}
}

// finish divides the reduced row i by the pivots, and finds its own.
func (c *Cholesky) finish(i int, shift float64) bool {
	row, first := c.row(i)
	pivots := c.pivots[first:][:len(row)]
	pivot := c.values[c.start[i+1]-1] + shift
	for k, scaled := range row {
		row[k] = scaled / pivots[k]
		pivot -= float64(scaled * row[k])
	}
	c.pivots[i] = pivot
	return usable(pivot)
}

// Solve replaces x by (A + shift·I)⁻¹x, after a successful FactorDefinite.
func (c *Cholesky) Solve(x []float64) {
	y := c.work
	for i, p := range c.place {
		y[p] = x[i]
	}
	for i := range y {
		row, first := c.row(i)
		y[i] -= dot(row, y[first:])
	}
	for i, pivot := range c.pivots {
		y[i] /= pivot
	}
	for i := len(y) - 1; i > 0; i-- {
		row, first := c.row(i)
		subtractScaled(y[first:], y[i], row)
	}
	for i, p := range c.place {
		x[i] = y[p]
	}
}
