package accel

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
)

// Toeplitz returns, in column 1, V[n] = Σ a[n][j] S[j] for a lower-triangular matrix with a row for each term.
// A row may end at the diagonal or go on with zeros.
func Toeplitz(s []float64, a [][]float64) (*Table[float64], error) {
	if err := checkTerms(s, 1); err != nil {
		return nil, err
	}
	if len(a) < len(s) {
		return nil, fmt.Errorf("the matrix has %d rows: want one for each of the %d terms", len(a), len(s))
	}
	if err := checkLowerTriangle(a); err != nil {
		return nil, err
	}
	v := make([]float64, len(s))
	for n := range v {
		for j, weight := range a[n][:n+1] {
			v[n] += float64(weight * s[j])
		}
		v[n] = orUndefined(v[n])
	}
	return scalarTable(slices.Clone(s), v), nil
}

func checkLowerTriangle(a [][]float64) error {
	if len(a) == 0 {
		return errors.New("the matrix is empty")
	}
	for n, row := range a {
		if len(row) <= n {
			return fmt.Errorf("the matrix lacks a[%d][%d]: want each row as far as the diagonal", n, len(row))
		}
		for j, weight := range row {
			switch {
			case !scalar.Finite(weight):
				return fmt.Errorf("a[%d][%d] = %v: want a finite number", n, j, weight)
			case j > n && weight != 0:
				return fmt.Errorf("a[%d][%d] = %v: want 0 above the diagonal", n, j, weight)
			}
		}
	}
	return nil
}

// Conditions is what a finite matrix shows of the three conditions under which, and only under which, a summation
// method keeps the limit of every convergent sequence (Toeplitz, 1911). They are limits, so no finite matrix
// can prove or refute them.
type Conditions struct {
	// Bounded is that Σ_j |a[n][j]| stays bounded. Its Value is the greatest such sum.
	Bounded Condition
	// ColumnsVanish is that every column tends to 0. Its Value is the greatest magnitude that the last row has
	// in the first sixteenth of the columns; the later ones have had too few rows to fall.
	ColumnsVanish Condition
	// RowsSumToOne is that Σ_j a[n][j] tends to 1. Its Value is the last row's sum.
	RowsSumToOne Condition
}

// Condition is the evidence on one condition.
type Condition struct {
	Value float64
	// Plausible reports that what has to vanish is negligible in the last half of the rows, or clearly smaller
	// there than in the quarter before.
	Plausible bool
}

const (
	// negligibleWeight lets weights be typed with five or six digits.
	negligibleWeight = 1e-4
	// clearFall passes 1/log n for a thousand rows, and stops 1/2 + 1/(2n) from sixteen.
	clearFall = 0.9
)

// InspectToeplitz examines a matrix of the kind that [Toeplitz] takes.
func InspectToeplitz(a [][]float64) (Conditions, error) {
	if err := checkLowerTriangle(a); err != nil {
		return Conditions{}, err
	}
	m := len(a)
	var c Conditions
	bound, excess := make([]float64, m), make([]float64, m)
	for n, row := range a {
		var sum, magnitude float64
		for _, weight := range row {
			sum += weight
			magnitude += math.Abs(weight)
		}
		c.Bounded.Value, c.RowsSumToOne.Value = max(c.Bounded.Value, magnitude), sum
		bound[n], excess[n] = c.Bounded.Value, math.Abs(sum-1)
	}
	c.Bounded.Plausible = falls(bound[(m-1)/2]-bound[(m-1)/4], bound[m-1]-bound[(m-1)/2])
	c.RowsSumToOne.Plausible = vanishes(excess)

	c.ColumnsVanish.Plausible = true
	for j := range m/16 + 1 {
		column := make([]float64, m)
		for n := j; n < m; n++ {
			column[n] = math.Abs(a[n][j])
		}
		c.ColumnsVanish.Value = max(c.ColumnsVanish.Value, column[m-1])
		c.ColumnsVanish.Plausible = c.ColumnsVanish.Plausible && vanishes(column)
	}
	return c, nil
}

func vanishes(magnitudes []float64) bool {
	m := len(magnitudes)
	return falls(slices.Max(magnitudes[m/4:max(m/2, 1)]), slices.Max(magnitudes[m/2:]))
}

func falls(earlier, later float64) bool {
	return later <= negligibleWeight || (scalar.Finite(later) && later <= clearFall*earlier)
}
