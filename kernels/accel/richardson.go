package accel

import (
	"fmt"
	"slices"
)

// Richardson extrapolates to x = 0 by Neville's scheme: entry n of column k is the value at 0 of the polynomial
// through the points (x[j], s[j]) for j = n..n+k. The auxiliary sequence x must be positive and strictly
// decreasing. Limits are kept for every convergent s only if x[n]/x[n+1] stays above some constant greater than 1.
func Richardson(s, x []float64) (*Table[float64], error) {
	if err := checkTerms(s, 1); err != nil {
		return nil, err
	}
	if err := checkTriangle(len(s), 1); err != nil {
		return nil, err
	}
	x, err := checkAuxiliary(x, len(s))
	if err != nil {
		return nil, err
	}
	for n := range x {
		switch {
		case x[n] <= 0:
			return nil, fmt.Errorf("auxiliary x[%d] = %v: want a number above 0", n, x[n])
		case n > 0 && x[n] >= x[n-1]:
			return nil, fmt.Errorf("auxiliary x[%d] = %v: want less than x[%d] = %v", n, x[n], n-1, x[n-1])
		}
	}
	table := scalarTable(slices.Clone(s))
	for k := 1; k < len(s); k++ {
		v, next := table.columns[k-1], make([]float64, len(s)-k)
		for n := range next {
			// A correction to the later entry keeps a constant exactly, and does not depend on the scale of x.
			next[n] = orUndefined(v[n+1] + float64((v[n+1]-v[n])*(x[n+k]/(x[n]-x[n+k]))))
		}
		table.columns = append(table.columns, next)
	}
	return table, nil
}
