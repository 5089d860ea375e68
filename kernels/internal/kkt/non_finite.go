package kkt

import (
	"fmt"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
)

// NonFinite names the first thing that is not finite at p, where the objective is f. The text counts from 1. The
// row at fault counts from 0, and is -1 if there is none.
func NonFinite(p Point, f float64) (text string, row int) {
	if j := scalar.FirstNonFinite(p.X); j >= 0 {
		return fmt.Sprintf("x[%d] = %v", j+1, p.X[j]), -1
	}
	if !scalar.Finite(f) {
		return fmt.Sprintf("f = %v", f), -1
	}
	if i := scalar.FirstNonFinite(p.C); i >= 0 {
		return fmt.Sprintf("constraint %d is %v", i+1, p.C[i]), i
	}
	if j := scalar.FirstNonFinite(p.G); j >= 0 {
		return fmt.Sprintf("component %d of the gradient is %v", j+1, p.G[j]), -1
	}
	if len(p.C) == 0 || p.Jacobian == nil {
		return "the gradient's norm overflows", -1
	}
	for i := range p.C {
		columns, values := p.Jacobian.Row(i)
		if e := scalar.FirstNonFinite(values); e >= 0 {
			return fmt.Sprintf("the derivative of constraint %d by x[%d] is %v", i+1, columns[e]+1, values[e]), i
		}
	}
	return "the constraints' norm, the multipliers or the reduced gradient overflow", -1
}
