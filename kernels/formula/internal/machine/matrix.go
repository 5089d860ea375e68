package machine

import (
	"math"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/internal/fused"
	"github.com/optsweep/optsweep/kernels/internal/gram"
	"github.com/optsweep/optsweep/kernels/vec"
)

const (
	// The kernels take a matrix by its rows if those lie together and have longLine elements, or are its longer side.
	// Otherwise they take a copy of it by its longer side.
	longLine = 256
	// A copy is made copyBlock elements of every row at a time, so that its source stays in the nearest cache.
	copyBlock = 128
)

// rowsOf returns the rows of a matrix, each of them contiguous.
func (m *Machine) rowsOf(a ir.Layout) [][]float64 {
	if rows := m.matrices[a]; rows != nil {
		return rows
	}
	rows := make([][]float64, a.Rows)
	m.matrices[a] = rows
	if a.ColStride == 1 {
		for i := range rows {
			rows[i] = a.Array.Data[a.Base+i*a.RowStride:][:a.Cols]
		}
		return rows
	}
	// An odd number of cache lines from row to row keeps the rows out of one another's way.
	pitch := ((a.Cols+7)/8 | 1) * 8
	memory := aligned.Vector(a.Rows * pitch)
	for first := 0; first < a.Cols; first += copyBlock {
		for i := range rows {
			rows[i] = memory[i*pitch:][:a.Cols]
			load(rows[i][first:min(first+copyBlock, a.Cols)], a.Array.Data, a.Base+i*a.RowStride+first*a.ColStride, a.ColStride)
		}
	}
	return rows
}

// matrixKernel is a step that works on whole matrices.
type matrixKernel interface {
	run(arrays [][]float64, poll *poller)
	operations() int
}

// product runs an ir.Product.
type product struct {
	ir.Product
	domain  *ir.Domain
	lines   fused.Rows
	byRows  bool      // the lines are the matrix's rows, and otherwise its columns
	in, out []float64 // for vectors that are not contiguous
}

// isProduct reports whether a step is a sparse product, or a dense one that the kernels can take and gain from.
func isProduct(step ir.Step) bool {
	if entries, _ := asSparseProduct(step); entries != nil {
		return true
	}
	p, ok := ir.AsProduct(step)
	if !ok || max(p.Matrix.Rows, p.Matrix.Cols) <= short {
		return false
	}
	return !p.Gated || math.Abs(vec.Sum(p.Matrix.Array.Data)) <= math.MaxFloat64
}

func (m *Machine) newProduct(step ir.Step) matrixKernel {
	if entries, vector := asSparseProduct(step); entries != nil {
		return m.newSparseProduct(step, entries, vector)
	}
	p := &product{domain: step.Domain}
	p.Product, _ = ir.AsProduct(step)
	m.use(p.In.Array)
	a := p.Matrix
	if a.ColStride == 1 {
		p.byRows = a.Cols >= min(longLine, a.Rows)
	} else {
		p.byRows = a.Rows < min(longLine, a.Cols) || a.RowStride != 1 && a.Rows < a.Cols
	}
	p.in, p.out = aligned.Vector(a.Cols), aligned.Vector(a.Rows)
	if !p.byRows {
		a = a.Transposed()
	}
	lines := m.rowsOf(a)
	p.lines = fused.NewRows(lines)
	for _, line := range lines {
		p.lines.Push(line)
	}
	return p
}

func (p *product) operations() int { return 2 * p.domain.Count() }

func (p *product) run(arrays [][]float64, poll *poller) {
	p.repeat(0, p.Out.Base, p.In.Base, arrays, poll)
}

// repeat goes through the other loops from that level inwards, with the vectors starting at out and in.
func (p *product) repeat(level, out, in int, arrays [][]float64, poll *poller) {
	switch level {
	case p.domain.Depth():
		p.multiply(arrays[p.Out.Array.ID], out, arrays[p.In.Array.ID], in)
		poll.add(len(p.in) * len(p.out))
	case p.Row, p.Col:
		p.repeat(level+1, out, in, arrays, poll)
	default:
		for k := range p.domain.Len(level) {
			p.repeat(level+1, out+k*p.Out.Strides[level], in+k*p.In.Strides[level], arrays, poll)
		}
	}
}

func (p *product) multiply(target []float64, out int, source []float64, in int) {
	x, outStride := p.in, p.Out.Strides[p.Row]
	if stride := p.In.Strides[p.Col]; stride == 1 {
		x = source[in:][:len(x)]
	} else {
		load(x, source, in, stride)
	}
	switch {
	case p.byRows:
		p.lines.Dots(p.out, x)
	case outStride == 1:
		y := target[out:][:len(p.out)]
		p.lines.Combine(y, 1, y, x)
		return
	default:
		clear(p.out)
		p.lines.Combine(p.out, 1, p.out, x)
	}
	add(target, out, outStride, p.out)
}

// gramStep runs a Gram step.
type gramStep struct {
	*gram.Product
	target, weights int
	products        int
}

func (m *Machine) newGram(step ir.Step) *gramStep {
	matrix := func(a ir.Layout) *gram.Matrix {
		return &gram.Matrix{Values: a.Array.Data, Base: a.Base, Rows: a.Rows, Cols: a.Cols, RowStride: a.RowStride, ColStride: a.ColStride}
	}
	left, right := matrix(step.Sides[0]), matrix(step.Sides[1])
	g := &gramStep{target: step.Target.Array.ID, weights: m.use(step.Value.Array), products: left.Rows * left.Cols * right.Cols}
	if step.Sides[0] == step.Sides[1] {
		right = nil
	}
	g.Product = gram.New(*left, right)
	return g
}

func (g *gramStep) operations() int { return 2 * g.products }

func (g *gramStep) run(arrays [][]float64, poll *poller) {
	g.Multiply(arrays[g.target], arrays[g.weights], poll.add)
}
