package machine

import (
	"math"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/internal/fused"
	"github.com/optsweep/optsweep/kernels/vec"
)

const (
	// The kernels take a matrix by its rows if those lie together and have longLine elements, or are its longer side.
	// Otherwise they take a copy of it by its longer side.
	longLine = 256
	// gramBlock is the number of rows that go through a Gram step together, from the nearest caches.
	gramBlock = 256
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
	for first := 0; first < a.Cols; first += gramBlock {
		for i := range rows {
			rows[i] = memory[i*pitch:][:a.Cols]
			load(rows[i][first:min(first+gramBlock, a.Cols)], a.Array.Data, a.Base+i*a.RowStride+first*a.ColStride, a.ColStride)
		}
	}
	return rows
}

// queue returns the elements from to end-1 of the rows, in the form that the kernels take.
func queue(rows [][]float64, from, end int) fused.Rows {
	parts := make([][]float64, len(rows))
	for i, row := range rows {
		parts[i] = row[from:end]
	}
	q := fused.NewRows(parts)
	for _, part := range parts {
		q.Push(part)
	}
	return q
}

// matrixKernel is a step that runs on the kernels for many vectors at once.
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

// isProduct reports whether a step is an ir.Product that the kernels can take, and is long enough to gain from them.
func isProduct(step ir.Step) bool {
	p, ok := ir.AsProduct(step)
	if !ok || max(p.Matrix.Rows, p.Matrix.Cols) <= short {
		return false
	}
	return !p.Gated || math.Abs(vec.Sum(p.Matrix.Array.Data)) <= math.MaxFloat64
}

func (m *Machine) newProduct(step ir.Step) *product {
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
	p.lines = queue(m.rowsOf(a), 0, a.Cols)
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

// gram runs a Gram step. When both its matrices are the same, it works out one triangle and copies it.
type gram struct {
	target, weights int
	left            [][]float64  // by columns
	right           []fused.Rows // by blocks of rows, then columns
	symmetric       bool
	scaled, dots    []float64
}

func (m *Machine) newGram(step ir.Step) *gram {
	left, right := step.Sides[0], step.Sides[1]
	g := &gram{
		target: step.Target.Array.ID, weights: m.use(step.Value.Array), left: m.rowsOf(left.Transposed()),
		symmetric: left == right, scaled: aligned.Vector(gramBlock), dots: make([]float64, right.Cols),
	}
	for first := 0; first < right.Rows; first += gramBlock {
		g.right = append(g.right, queue(m.rowsOf(right.Transposed()), first, min(first+gramBlock, right.Rows)))
	}
	return g
}

func (g *gram) operations() int { return 2 * len(g.left) * len(g.left[0]) * len(g.dots) }

func (g *gram) run(arrays [][]float64, poll *poller) {
	result, weights, cols := arrays[g.target], arrays[g.weights], len(g.dots)
	clear(result)
	for block := range g.right {
		first := block * gramBlock
		scaled := g.scaled[:min(gramBlock, len(weights)-first)]
		for a, column := range g.left {
			vec.Mul(scaled, weights[first:][:len(scaled)], column[first:][:len(scaled)])
			row := result[a*cols:][:cols]
			if g.symmetric {
				row = row[a:]
			}
			g.right[block].Dots(g.dots[:len(row)], scaled)
			vec.Add(row, row, g.dots[:len(row)])
			poll.add(len(scaled) * len(row))
		}
	}
	for a := 0; g.symmetric && a < cols; a++ {
		for b := range a {
			result[a*cols+b] = result[b*cols+a]
		}
	}
}
