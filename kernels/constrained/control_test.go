package constrained

import (
	"math"

	"github.com/optsweep/optsweep/kernels/linalg"
)

// control fits q in -v″ + exp(q₃)v³ = 10(q₁ + q₂ξ), v(0) = v(1) = 0, on m points. It is written by hand so that
// the benchmarks time the method alone, and so that the catalogue's formulas have an independent twin.
type control struct{ m int }

// controlOptima were computed with another implementation. They approach their limit as 1/m², which gives the last.
var controlOptima = map[int]float64{
	30: 0.259576793154, 100: 0.259486224174, 900: 0.259476841334, 9000: 0.259476723029, 90000: 0.259476721844,
}

func controlInstance(m int) instance {
	return instance{name: "control", model: control{m}, start: append(make([]float64, m), 1, 1, 1), optimum: controlOptima[m]}
}

func (p control) Dim() int            { return p.m + 3 }
func (p control) NumConstraints() int { return p.m }
func (p control) spacing() float64    { return 1 / float64(p.m+1) }

func (p control) misfit(x []float64, i int) float64 {
	xi := float64(i+1) * p.spacing()
	return x[i] - 4*xi*(1-xi*xi)
}

func (p control) Value(x []float64) float64 {
	sum, q := 0.0, x[p.m:]
	for i := range p.m {
		misfit := p.misfit(x, i)
		sum += misfit * misfit
	}
	return 50*p.spacing()*sum + 0.05*(q[0]*q[0]+q[1]*q[1]+q[2]*q[2])
}

func (p control) Gradient(grad, x []float64) {
	for i := range p.m {
		grad[i] = 100 * p.spacing() * p.misfit(x, i)
	}
	for j := p.m; j < len(x); j++ {
		grad[j] = 0.1 * x[j]
	}
}

func (p control) Constraints(c, x []float64) {
	h, q := p.spacing(), x[p.m:]
	weight := math.Exp(q[2])
	for i, v := range x[:p.m] {
		difference := 2 * v
		if i > 0 {
			difference -= x[i-1]
		}
		if i < p.m-1 {
			difference -= x[i+1]
		}
		c[i] = difference/h + h*(weight*v*v*v-10*(q[0]+q[1]*float64(i+1)*h))
	}
}

func (p control) NewJacobian() *linalg.Sparse {
	jac := &linalg.Sparse{Rows: p.m, Cols: p.m + 3, RowStart: make([]int, 1, p.m+1), Columns: make([]int, 0, 6*p.m)}
	for i := range p.m {
		for j := max(0, i-1); j <= min(p.m-1, i+1); j++ {
			jac.Columns = append(jac.Columns, j)
		}
		jac.Columns = append(jac.Columns, p.m, p.m+1, p.m+2)
		jac.RowStart = append(jac.RowStart, len(jac.Columns))
	}
	jac.Values = make([]float64, len(jac.Columns))
	return jac
}

func (p control) Jacobian(jac *linalg.Sparse, x []float64) {
	h, weight := p.spacing(), math.Exp(x[p.m+2])
	for i, v := range x[:p.m] {
		_, row := jac.Row(i)
		states, parameters := row[:len(row)-3], row[len(row)-3:]
		for e := range states {
			states[e] = -1 / h
		}
		states[min(i, 1)] = 2/h + 3*h*weight*v*v
		parameters[0], parameters[1], parameters[2] = -10*h, -10*h*float64(i+1)*h, h*weight*v*v*v
	}
}
