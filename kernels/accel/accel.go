// Package accel estimates the limit of a sequence from its first terms, by linear summation, Richardson
// extrapolation, Aitken's process and the epsilon algorithms. Indices start at 0.
//
// Every transformation returns a [Table]. A zero denominator or an overflow leaves an entry undefined, along with
// all that is computed from it. That is no error: it is how a column that has converged exactly shows itself.
//
// See Brezinski and Redivo Zaglia, Extrapolation Methods: Theory and Practice (1991).
package accel

import (
	"errors"
	"fmt"
	"math"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
)

// MaxEntries is how many numbers one transformation may compute; longer input is refused. A triangular table of
// m terms with d components each has d·m(m+1)/2, so there is room for 6,324 scalar terms.
const MaxEntries = 20_000_000

// undefined stands for an entry that has no value. Arithmetic carries it into the entries that depend on it.
var undefined = math.NaN()

func orUndefined(x float64) float64 {
	if scalar.Finite(x) {
		return x
	}
	return undefined
}

// checkTerms refuses a sequence that is not finite or has fewer than the least number of terms.
func checkTerms(s []float64, least int) error {
	if err := checkCount(len(s), least); err != nil {
		return err
	}
	for n, term := range s {
		if !scalar.Finite(term) {
			return fmt.Errorf("term S[%d] = %v: want a finite number", n, term)
		}
	}
	return nil
}

func checkCount(terms, least int) error {
	switch {
	case terms == 0:
		return errors.New("the sequence is empty")
	case terms < least:
		return fmt.Errorf("the method needs at least %d terms, and the sequence has %d", least, terms)
	}
	return nil
}

// checkAuxiliary refuses an auxiliary sequence that is short or not finite, and returns the part that is used.
func checkAuxiliary(x []float64, terms int) ([]float64, error) {
	if len(x) < terms {
		return nil, fmt.Errorf("the auxiliary sequence has %d terms: want one for each of the %d", len(x), terms)
	}
	for n, term := range x[:terms] {
		if !scalar.Finite(term) {
			return nil, fmt.Errorf("auxiliary x[%d] = %v: want a finite number", n, term)
		}
	}
	return x[:terms], nil
}

// checkTriangle refuses a sequence whose triangular table would pass MaxEntries.
func checkTriangle(terms, components int) error {
	room := float64(8 * (MaxEntries / components))
	if most := (int(math.Sqrt(room+1)) - 1) / 2; terms > most {
		return fmt.Errorf("%d terms are more than the limit of %d for this method; give only the last ones", terms, most)
	}
	return nil
}
