package interior

import (
	"fmt"
	"math"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/vec"
)

// curvature is the Hessian of the Lagrangian, or else its limited-memory BFGS approximation
//
//	σI + Σ (v·vᵀ − u·uᵀ),   v = y/√(y·s),   u = B·s/√(s·B·s),
//
// where s is a step, y the change of the gradient over it, and B the sum up to the pair before. The KKT matrix takes
// each v and u as one more row, whose elimination adds that term, so it stays sparse.
type curvature struct {
	// matrix is the Hessian, or σI.
	matrix *linalg.Sparse
	// border holds v and u for each pair in turn, and is empty with an exact Hessian.
	border      [][]float64
	everyColumn []int
	// The first pairs of steps and changes are in use, the oldest first.
	steps, changes [][]float64
	pairs          int
	product        []float64
}

// borderPivot returns the diagonal entry for a row of the border: −1 adds its square to W and +1 takes it away.
func borderPivot(row int) float64 { return float64(2*(row%2) - 1) }

// pairsFor returns how many pairs to keep. Each costs two dense rows, which a small problem can well afford.
func pairsFor(n int) int {
	if n <= 200 {
		return 20
	}
	return 6
}

func newQuasiNewton(n int) *curvature {
	identity := &linalg.Sparse{Rows: n, Cols: n, RowStart: make([]int, n+1), Values: make([]float64, n)}
	for j := range identity.RowStart {
		identity.RowStart[j] = j
	}
	identity.Columns = identity.RowStart[:n]
	c := &curvature{matrix: identity, everyColumn: identity.Columns, product: make([]float64, n)}
	for range pairsFor(n) {
		c.steps, c.changes = append(c.steps, make([]float64, n)), append(c.changes, make([]float64, n))
		c.border = append(c.border, make([]float64, n), make([]float64, n))
	}
	c.forget()
	return c
}

func (c *curvature) exact() bool { return c.border == nil }

func (c *curvature) validate(n int) error {
	if err := c.matrix.ValidateSymmetric(); err != nil {
		return fmt.Errorf("the problem's Hessian is malformed: %w", err)
	}
	if c.matrix.Rows != n {
		return fmt.Errorf("the problem's Hessian has %d rows: want %d", c.matrix.Rows, n)
	}
	return nil
}

// forget returns the approximation to the identity.
func (c *curvature) forget() {
	c.pairs = 0
	vec.Fill(c.matrix.Values, 1)
	for _, row := range c.border {
		clear(row)
	}
}

// multiply writes to product the approximation from the first pairs times s.
func (c *curvature) multiply(s []float64, pairs int) {
	vec.Mul(c.product, c.matrix.Values, s)
	for b, row := range c.border[:2*pairs] {
		vec.Axpy(c.product, -borderPivot(b)*vec.Dot(row, s), row)
	}
}

// learn takes in a step and the change of the Lagrangian's gradient, which it may overwrite. Powell's damping keeps
// the approximation positive definite where the Lagrangian is not convex.
func (c *curvature) learn(step, change []float64) {
	const least = 0.2
	c.multiply(step, c.pairs)
	expected, found := vec.Dot(step, c.product), vec.Dot(step, change)
	if found < least*expected {
		share := (1 - least) * expected / (expected - found)
		vec.Axpby(change, share, change, 1-share, c.product)
		found = least * expected
	}
	sigma := found / vec.Dot(step, step)
	if !(sigma > 0 && scalar.Finite(sigma)) {
		return
	}
	if c.pairs == len(c.steps) {
		rotate(c.steps)
		rotate(c.changes)
		c.pairs--
	}
	copy(c.steps[c.pairs], step)
	copy(c.changes[c.pairs], change)
	c.pairs++

	vec.Fill(c.matrix.Values, min(max(sigma, 1e-12), 1e12))
	for p, s := range c.steps[:c.pairs] {
		c.multiply(s, p)
		u, v := 1/math.Sqrt(vec.Dot(s, c.product)), 1/math.Sqrt(vec.Dot(s, c.changes[p]))
		if !scalar.Finite(u) || !scalar.Finite(v) {
			c.forget()
			return
		}
		vec.Scale(c.border[2*p], v, c.changes[p])
		vec.Scale(c.border[2*p+1], u, c.product)
	}
}

// rotate moves the first row to the end.
func rotate(rows [][]float64) {
	first := rows[0]
	copy(rows, rows[1:])
	rows[len(rows)-1] = first
}

// evaluateHessian finds the exact Hessian of weight·f + y·(the form's constraints) at the current point. An entry that
// is not finite becomes 0, which the correction of inertia makes up for.
func (s *Solver) evaluateHessian(weight float64, y []float64) {
	hessian := s.curvature.matrix
	vec.Mul(s.multipliers, s.rowScale, y)
	s.model.Lagrangian.LagrangianHessian(hessian, s.at.x, weight, s.multipliers)
	if scalar.Finite(vec.NormInf(hessian.Values)) {
		return
	}
	for k, v := range hessian.Values {
		if !scalar.Finite(v) {
			hessian.Values[k] = 0
		}
	}
}
