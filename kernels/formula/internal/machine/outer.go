package machine

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
)

// outerProducts runs an Outer step.
type outerProducts struct{ *ir.OuterProducts }

func (m *Machine) newOuter(step ir.Step) outerProducts {
	for _, e := range ir.Varying(step.Value) {
		if e.Reads() {
			m.use(e.Array)
		}
	}
	return outerProducts{step.Outer}
}

var unit = []float64{1}

// gradient returns the k-th sparse vector of a side.
func gradient(side *ir.Gradients, k int, arrays [][]float64) (columns []int32, values []float64) {
	j := side.Jacobian
	if j == nil {
		return side.Elements[k : k+1], unit
	}
	from, end := j.Start[side.Elements[k]], j.Start[side.Elements[k]+1]
	return j.Columns[from:end], arrays[j.Values.ID][from:end]
}

// operations is a lower bound, which counts one for each product.
func (o outerProducts) operations() int { return o.Weights.Len }

func (o outerProducts) run(arrays [][]float64, poll *poller) {
	sums := arrays[o.Sum.Values.ID]
	for k, weight := range arrays[o.Weights.ID] {
		if weight == 0 { // as in a branch not taken, where the gradients need not be finite
			continue
		}
		rows, u := gradient(&o.Sides[0], k, arrays)
		columns, v := gradient(&o.Sides[1], k, arrays)
		lower := 0 // the columns that are on or under the diagonal
		for a, row := range rows {
			for lower < len(columns) && columns[lower] <= row {
				lower++
			}
			if lower > 0 {
				from, end := o.Sum.Start[row], o.Sum.Start[row+1]
				addSparse(o.Sum.Columns[from:end], sums[from:end], float64(weight*u[a]), columns[:lower], v[:lower])
			}
		}
		poll.add(len(rows) * len(columns))
	}
}

// addSparse adds a multiple of the sparse vector x to y, at the places that y has.
func addSparse(places []int32, y []float64, a float64, columns []int32, x []float64) {
	first, last := int(columns[0]), int(columns[len(columns)-1])
	if last < len(places) && int(places[last]) == last { // y is dense that far
		if last-first+1 == len(x) {
			axpy(y[first:last+1], a, x)
			return
		}
		for k, column := range columns {
			y[column] += float64(a * x[k])
		}
		return
	}
	at := 0
	for k, column := range columns {
		if at >= len(places) || places[at] != column {
			ahead, found := slices.BinarySearch(places[at:], column)
			at += ahead
			if !found {
				continue
			}
		}
		y[at] += float64(a * x[k])
		at++
	}
}
