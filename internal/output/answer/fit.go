package answer

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

// Fit describes a least-squares solution.
type Fit struct {
	Residuals []float64
	// StandardErrors are the roots of the diagonal of s²(JᵀJ)⁻¹, or nil. A variable AtBound is held fixed. Its error is
	// NaN, as is that of one which the data do not determine.
	StandardErrors []float64
	AtBound        []bool
	// Deviation is s, the root of the sum of squares over Freedom, which is the residuals' number less the rank of J.
	Deviation float64
	Freedom   int
}

// The factorisation is dense, so it is bounded in the variables, and in the residuals times their square.
const mostVariables, mostWork = 500, 2e9

// NewFit examines a model's residuals at x. An error says why the fit has no standard errors.
func NewFit(model *problem.Model, x []float64) (*Fit, error) {
	fit := &Fit{Residuals: make([]float64, model.Residuals.NumResiduals()), AtBound: make([]bool, len(x))}
	model.Residuals.Residuals(fit.Residuals, x)
	m, n := len(fit.Residuals), len(x)
	switch {
	case model.NumConstraints() > 0:
		return fit, errors.New("the problem has constraints")
	case n > mostVariables || float64(m)*float64(n*n) > mostWork:
		return fit, fmt.Errorf("they take at most %d variables, and %g residuals times variables squared", mostVariables, mostWork)
	}
	jacobian := model.Residuals.NewResidualJacobian()
	model.Residuals.ResidualJacobian(jacobian, x)
	fit.findBounds(model, jacobian, x)
	r := triangle(jacobian, fit.AtBound)
	if size := vec.Norm(r.RawMatrix().Data); math.IsNaN(size) || math.IsInf(size, 0) {
		return fit, errors.New("the residuals' derivatives are not finite there")
	}
	variances, rank := inverseDiagonal(r)
	if m <= rank {
		return fit, errors.New("there are no more residuals than variables")
	}
	fit.Freedom = m - rank
	fit.Deviation = vec.Norm(fit.Residuals) / math.Sqrt(float64(fit.Freedom))
	for _, variance := range variances {
		fit.StandardErrors = append(fit.StandardErrors, fit.Deviation*math.Sqrt(variance))
	}
	return fit, nil
}

// findBounds marks the variables that lie on a bound. An interior method stops just short of one, so it also marks
// those whose own Gauss-Newton step would carry them far past it.
func (f *Fit) findBounds(model *problem.Model, jacobian *linalg.Sparse, x []float64) {
	slopes, curvatures := make([]float64, len(x)), make([]float64, len(x))
	for i, residual := range f.Residuals {
		for k := jacobian.RowStart[i]; k < jacobian.RowStart[i+1]; k++ {
			j, derivative := jacobian.Columns[k], jacobian.Values[k]
			slopes[j] += derivative * residual
			curvatures[j] += derivative * derivative
		}
	}
	const farPast = 100
	for j, value := range x {
		near := value - slopes[j]/curvatures[j]/farPast
		atLower := model.Lower != nil && (value <= model.Lower[j] || near < model.Lower[j])
		atUpper := model.Upper != nil && (value >= model.Upper[j] || near > model.Upper[j])
		f.AtBound[j] = atLower || atUpper
	}
}

// triangle returns R of J = QR, with zeros for the fixed columns of J. Givens rotations take in one row at a time, so
// J is never dense, and its condition is not squared as that of JᵀJ would be.
func triangle(jacobian *linalg.Sparse, fixed []bool) *mat.Dense {
	n := len(fixed)
	r, row := mat.NewDense(n, n, nil), make([]float64, n)
	for i := range jacobian.Rows {
		clear(row)
		for k := jacobian.RowStart[i]; k < jacobian.RowStart[i+1]; k++ {
			if j := jacobian.Columns[k]; !fixed[j] {
				row[j] = jacobian.Values[k]
			}
		}
		for j := range n {
			if row[j] == 0 {
				continue
			}
			above := r.RawRowView(j)
			length := math.Hypot(above[j], row[j])
			cos, sin := above[j]/length, row[j]/length
			for k := j; k < n; k++ {
				above[k], row[k] = cos*above[k]+sin*row[k], cos*row[k]-sin*above[k]
			}
		}
	}
	return r
}

// inverseDiagonal returns the diagonal of (RᵀR)⁻¹ and the rank of R, which it overwrites. Columns are scaled to length
// 1, so that the rank does not depend on units. A variable that has a part in the null space gets NaN.
func inverseDiagonal(r *mat.Dense) (diagonal []float64, rank int) {
	const negligibleValue, negligiblePart = 1e-12, 1e-6
	n, _ := r.Dims()
	lengths := make([]float64, n)
	for j := range lengths {
		column := mat.Col(nil, j, r)
		lengths[j] = vec.Norm(column)
		for i := range column {
			if lengths[j] > 0 {
				r.Set(i, j, column[i]/lengths[j])
			}
		}
	}
	var svd mat.SVD
	if !svd.Factorize(r, mat.SVDThinV) {
		return slices.Repeat([]float64{math.NaN()}, n), n
	}
	var v mat.Dense
	svd.VTo(&v)
	values, diagonal := svd.Values(nil), make([]float64, n)
	rank = svd.Rank(negligibleValue)
	for j := range diagonal {
		parts := v.RawRowView(j)
		for k, part := range parts[:rank] {
			term := part / values[k] / lengths[j]
			diagonal[j] += term * term
		}
		if vec.Norm(parts[rank:]) > negligiblePart {
			diagonal[j] = math.NaN()
		}
	}
	return diagonal, rank
}
