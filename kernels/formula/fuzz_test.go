package formula_test

import (
	"errors"
	"regexp"
	"testing"

	"github.com/optsweep/optsweep/kernels/formula"
)

// FuzzScope tries a text in every role, with another as a let that it may use.
func FuzzScope(f *testing.F) {
	for _, texts := range [][2]string{
		{"sum(i=1..rows(y), softplus(-y[i]*z[i])) + lambda*p[2]", "sum(j=1..3, S[i,j]*w[j]^2)"},
		{"for i=1..2, j=i..3: -1 <= d[i,j]*p[j] <= j", "if(i > 1 and i < 4, w[i-1], atan2(b, 2))"},
		{"sum(i=0..9, j=1..7, if(0 < i <= 2 or b = 1, p[i], mod(j, b)))", "log(1 + exp(900*b))/sqrt(i*u[2,1])"},
		{"for k=1..columns(X): sum(i=1..2, S[i,k]*twice[i]) >= lgamma(h)", "p[i]"},
		{"sum(i=1..20, sum(j=1..20, M[i,j]*p[j])^2) + sum(i=1..20, j=1..20, M[j,i]*v[j]*v[i])", "v[i]"},
	} {
		f.Add(texts[0], texts[1])
	}
	long := regexp.MustCompile(`\d{4}|[\d.][eEdD]\+?\d`)
	f.Fuzz(func(t *testing.T, source, let string) {
		if long.MatchString(source + let) {
			return
		}
		s := named()
		s.Variables = append(s.Variables, formula.Variable{Name: "v", Shape: []int{20}})
		s.Matrices["M"] = &formula.Matrix{Rows: 20, Cols: 20, Values: wave(400)}
		s.Let = append(s.Let, formula.Binding{Head: "p[i]", Formula: let})
		formula.Names(source)
		objective, err := s.Compile(source)
		constraints, constraintErr := s.CompileConstraints([]string{source})
		_, residualErr := s.CompileResiduals([]string{source})
		_, arrayErr := s.Array(source, []int{2, 3})
		for _, err := range []error{err, constraintErr, residualErr, arrayErr, s.Validate()} {
			if mistake, placed := errors.AsType[*formula.Error](err); err != nil && (!placed || mistake.Offset > len(mistake.Source) || mistake.Error() == "") {
				t.Fatalf("%q with %q gives %#v", source, let, err)
			}
		}
		x := wave(s.Dim())
		if err == nil && objective.Operations() < 1e5 {
			everything(s, source, x)
		} else if err != nil && constraintErr == nil && constraints.NumConstraints() < 1e3 {
			c, l := spoilt(constraints.NumConstraints()), formula.NewLagrangian(must(s.Compile("b")), constraints)
			constraints.Constraints(c, x)
			constraints.Jacobian(constraints.NewJacobian(), x)
			l.LagrangianHessian(l.NewLagrangianHessian(), x, 1, c)
		}
	})
}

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
