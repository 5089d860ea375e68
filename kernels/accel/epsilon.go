package accel

import (
	"fmt"
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
)

// Epsilon runs the scalar epsilon algorithm (Wynn, 1956):
//
//	e[−1][n] = 0,  e[0][n] = s[n],  e[k+1][n] = e[k−1][n+1] + 1/(e[k][n+1] − e[k][n])
//
// Only the even columns estimate the limit. Column 2k is exact when the error is a sum of k geometric sequences.
func Epsilon(s []float64) (*Table[float64], error) {
	return scalarEpsilon(s, func(int, int) float64 { return 1 })
}

// EpsilonParticular is [Epsilon] with Wynn's particular rule (1963) wherever two neighbouring terms are equal, or
// nearly. The entries that depend on both then have the values that exact arithmetic tends to.
func EpsilonParticular(s []float64) (*Table[float64], error) {
	if err := checkTerms(s, 3); err != nil {
		return nil, err
	}
	return epsilonTable[float64](slices.Clone(s), 1, func(y []float64, _, _ int) { y[0] = 1 / y[0] }, passEqualTerms)
}

// passEqualTerms mends the newest column where the difference d of two terms is far smaller than those beside it.
// Its reciprocal in column 1 is then huge or undefined, and cancels in column 3. With N and S the entries above and
// below that reciprocal, the rhombus rule can be written without it:
//
//	e[2][n−1] = s[n] + d/(1 − N·d),  e[2][n] = s[n+1] − d/(1 − S·d),  e[3][n−1] = r/(1 + r·d),
//
// where r = N/(1 − N·d) + S/(1 − S·d).
func passEqualTerms(columns [][]float64) {
	k, s := len(columns)-1, columns[0]
	if k != 2 && k != 3 {
		return
	}
	for n := 1; n+2 < len(s); n++ {
		d, north, south := s[n+1]-s[n], columns[1][n-1], columns[1][n+1]
		const nearly = 1e-8
		if !(math.Abs(north*d) < nearly && math.Abs(south*d) < nearly) {
			continue
		}
		above, below := 1-float64(north*d), 1-float64(south*d)
		if k == 2 {
			columns[2][n-1], columns[2][n] = s[n]+d/above, s[n+1]-d/below
		} else if r := north/above + south/below; scalar.Finite(r) {
			columns[3][n-1] = r / (1 + float64(r*d))
		}
	}
}

// EpsilonGen1 runs Brezinski's first generalisation of [Epsilon] (1972), whose numerator is x[n+1] − x[n].
// Neighbours in the auxiliary sequence x must differ.
func EpsilonGen1(s, x []float64) (*Table[float64], error) {
	if err := checkNeighboursDiffer(x, len(s)); err != nil {
		return nil, err
	}
	return scalarEpsilon(s, func(_, n int) float64 { return x[n+1] - x[n] })
}

// EpsilonGen2 runs Brezinski's second generalisation of [Epsilon], whose numerator is x[n+k+1] − x[n+k].
// Neighbours in the auxiliary sequence x must differ.
func EpsilonGen2(s, x []float64) (*Table[float64], error) {
	if err := checkNeighboursDiffer(x, len(s)); err != nil {
		return nil, err
	}
	return scalarEpsilon(s, func(k, n int) float64 { return x[n+k+1] - x[n+k] })
}

func checkNeighboursDiffer(x []float64, terms int) error {
	x, err := checkAuxiliary(x, terms)
	for n := 1; n < len(x); n++ {
		if x[n] == x[n-1] {
			return fmt.Errorf("auxiliary x[%d] = x[%d] = %v: want neighbours that differ", n-1, n, x[n])
		}
	}
	return err
}

func scalarEpsilon(s []float64, numerator func(k, n int) float64) (*Table[float64], error) {
	if err := checkTerms(s, 3); err != nil {
		return nil, err
	}
	return epsilonTable[float64](slices.Clone(s), 1, func(y []float64, k, n int) { y[0] = numerator(k, n) / y[0] }, nil)
}

// epsilonTable runs the rhombus rule that all the epsilon algorithms share. They differ in how they invert, in
// place, the finite difference y of entries n+1 and n of column k. If mend is not nil, it sees each new column.
func epsilonTable[T Term](terms []float64, components int, invert func(y []float64, k, n int), mend func(columns [][]float64)) (*Table[T], error) {
	m := len(terms) / components
	if err := checkTriangle(m, components); err != nil {
		return nil, err
	}
	table := &Table[T]{columns: [][]float64{terms}, components: components, evenOnly: true}
	before := make([]float64, len(terms))
	for k := range m - 1 {
		column := table.columns[k]
		next := make([]float64, len(column)-components)
		for i := range next {
			next[i] = column[i+components] - column[i]
		}
		for n := range m - k - 1 {
			entry := entryOf(next, n, components)
			if allFinite(entry) {
				invert(entry, k, n)
				for i, base := range entryOf(before, n+1, components) {
					entry[i] += base
				}
			}
			if !allFinite(entry) {
				for i := range entry {
					entry[i] = undefined
				}
			}
		}
		table.columns, before = append(table.columns, next), column
		if mend != nil {
			mend(table.columns)
		}
	}
	return table, nil
}

func allFinite(v []float64) bool {
	return !slices.ContainsFunc(v, func(x float64) bool { return !scalar.Finite(x) })
}
