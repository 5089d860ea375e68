package accel

import (
	"fmt"
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
)

// The means in this file are regular: they keep the limit of every convergent sequence. They help oscillating
// sequences, even divergent ones, and usually slow monotone ones. See Hardy, Divergent Series (1949).
// Column 1 of their tables holds the means, one for each term.

// Holder returns the Hölder means (H,k): the running mean, taken k times over.
func Holder(s []float64, k int) (*Table[float64], error) {
	return repeatedMeans(s, k, func(int) float64 { return 1 })
}

// Cesaro returns the Cesàro means (C,k), which weigh S[j] by C(n−j+k−1, k−1) / C(n+k, k).
func Cesaro(s []float64, k int) (*Table[float64], error) {
	return repeatedMeans(s, k, func(pass int) float64 { return float64(pass) })
}

func repeatedMeans(s []float64, k int, order func(pass int) float64) (*Table[float64], error) {
	if err := checkTerms(s, 1); err != nil {
		return nil, err
	}
	if most := max(1, MaxEntries/len(s)); k < 1 || k > most {
		return nil, fmt.Errorf("order k = %d: want a whole number from 1 to %d for %d terms", k, most, len(s))
	}
	means := slices.Clone(s)
	for pass := 1; pass <= k; pass++ {
		raiseMeans(means, order(pass))
	}
	return scalarTable(slices.Clone(s), means), nil
}

// raiseMeans turns Cesàro means of order k−1 into those of order k, by (n+k) V[n] = n V[n−1] + k U[n]. Unlike
// cumulative sums over a binomial, this cannot overflow at a high order. For k = 1 it is the plain running mean.
func raiseMeans(v []float64, k float64) {
	var sum float64 // (n+k) V[n]
	for i, u := range v {
		n := float64(i)
		if i > 0 {
			sum = float64(sum * (n / (n + k - 1)))
		}
		sum += float64(k * u)
		v[i] = orUndefined(sum / (n + k))
	}
}

// Euler returns the Euler means (E,q), which weigh S[j] by C(n,j) q^(n−j) / (q+1)^n. The usual q is 1.
func Euler(s []float64, q float64) (*Table[float64], error) {
	if !(q > 0) || !scalar.Finite(q) {
		return nil, fmt.Errorf("q = %v: want a finite number above 0", q)
	}
	if err := checkTerms(s, 1); err != nil {
		return nil, err
	}
	if err := checkTriangle(len(s), 1); err != nil {
		return nil, err
	}
	// Averaging neighbours again and again builds the binomial weights without forming them.
	means := slices.Clone(s)
	for n := 1; n < len(means); n++ {
		for j := len(means) - 1; j >= n; j-- {
			means[j] = orUndefined((float64(q*means[j-1]) + means[j]) / (q + 1))
		}
	}
	return scalarTable(slices.Clone(s), means), nil
}
