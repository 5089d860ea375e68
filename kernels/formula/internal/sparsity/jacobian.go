package sparsity

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
)

// Rows is the gradient steps of one constraint, or of a family whose members share nothing that depends on x.
type Rows struct {
	Steps []ir.Step
	First int // the row of the first member
	Depth int // the number of the family's indices, or 0
}

// Contributions returns how many values the steps add to grad, which bounds the number of entries in their rows.
func (r Rows) Contributions(grad *ir.Array) (count int) {
	for _, step := range r.Steps {
		if step.Target.Array == grad {
			count += step.Domain.Count()
		}
	}
	return count
}

// each calls visit with the row and column of every value that the step adds to the gradient, in order.
func (r Rows) each(step *ir.Step, poll *poller, visit func(row, column int)) {
	step.Domain.Points(func(p *ir.Point) {
		poll.count(1)
		visit(r.First+p.Ordinal[r.Depth], step.Target.Element(p))
	})
}

// Jacobian returns the pattern of m constraints, and steps that add to grad the values of its entries, in order.
//
// Every point of every step belongs to one row. So a single reverse pass gives the whole Jacobian, if what it would
// add to an element of the gradient goes to that column of the point's row instead.
//
// The checkpoint, unless nil, is called now and then, and may end the search by a panic.
func Jacobian(constraints []Rows, m int, grad *ir.Array, checkpoint func()) (Pattern, []ir.Step) {
	poll := &poller{checkpoint: checkpoint}
	each := func(visit func(row, column int)) {
		for _, rows := range constraints {
			for k := range rows.Steps {
				if rows.Steps[k].Target.Array == grad {
					rows.each(&rows.Steps[k], poll, visit)
				}
			}
		}
	}
	ends := make([]int, m+1)
	each(func(row, _ int) { ends[row+1]++ })
	for row := range m {
		ends[row+1] += ends[row]
	}
	columns := make([]int32, ends[m])
	each(func(row, column int) {
		columns[ends[row]] = int32(column)
		ends[row]++
	})

	p := Pattern{RowStart: make([]int, m+1), Columns: columns[:0]}
	for row, start := 0, 0; row < m; row, start = row+1, ends[row] {
		poll.count(ends[row] - start)
		slices.Sort(columns[start:ends[row]])
		p.Columns = append(p.Columns, slices.Compact(columns[start:ends[row]])...)
		p.RowStart[row+1] = len(p.Columns)
	}

	var steps []ir.Step
	for _, rows := range constraints {
		for _, step := range rows.Steps {
			if step.Target.Array == grad {
				places := make([]int32, 0, step.Domain.Count())
				rows.each(&step, poll, func(row, column int) { places = append(places, int32(p.find(row, column))) })
				step.Action, step.Places = ir.Place, places
			}
			steps = append(steps, step)
		}
	}
	return p, ir.Needed(steps, grad)
}

// poller calls a checkpoint, if there is one, after every few milliseconds' worth of entries.
type poller struct {
	checkpoint func()
	entries    int
}

func (p *poller) count(entries int) {
	const interval = 1 << 19
	p.entries += entries
	if p.entries >= interval && p.checkpoint != nil {
		p.entries = 0
		p.checkpoint()
	}
}
