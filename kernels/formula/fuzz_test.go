package formula_test

import (
	"errors"
	"regexp"
	"testing"

	"github.com/optsweep/optsweep/kernels/formula"
)

func FuzzFormula(f *testing.F) {
	for _, source := range []string{
		"sum(i=1..n-1, 100*(x[i+1]-x[i]^2)^2 + (1−x[i])**2)", "sum(i=1..rows, (y[i] - x[1]*exp(-x[2]*y[i]))^2) × 1D-1",
		"sum(i=1..n, sum(j=max(1, i-5)..min(n, i+5), x[j])*sin(x[i]))", "for i=1..floor(n/2): x[2*i] = prod(j=1..i, x[j])",
		"sum(i=1..floor(n/4), abs(x[4*i] - x[4*i-3])/sqrt(i) + x[y[2]]^pi)", "i/n + .5e1",
	} {
		f.Add(source, uint8(37))
	}
	data, long := formula.Data{"y": {1, 2, 3}}, regexp.MustCompile(`\d{4}|[\d.][eEdD]\+?\d`)
	f.Fuzz(func(t *testing.T, source string, size uint8) {
		if long.MatchString(source) { // great bounds are slow, and hostile_test.go has them
			return
		}
		n := int(size%80) + 1
		compiled, err := formula.Compile(source, n, data)
		_, constraintErr := formula.CompileConstraints([]string{source}, n, data)
		_, vectorErr := formula.Vector(source, n, data)
		for _, err := range []error{err, constraintErr, vectorErr} {
			if mistake, placed := errors.AsType[*formula.Error](err); err != nil && (!placed || mistake.Offset > len(source) || mistake.Error() == "") {
				t.Fatalf("%q gives %#v", source, err)
			}
		}
		if err == nil && compiled.Operations() < 1e6 {
			wantSameBits(t, source, data, wave(n), spoilt)
		}
	})
}
