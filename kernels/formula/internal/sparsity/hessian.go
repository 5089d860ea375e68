package sparsity

import "github.com/optsweep/optsweep/kernels/formula/internal/ir"

// Curvature is the structure of a model's Hessian.
type Curvature struct {
	// Checkpoint, unless nil, is called now and then while the pattern is found, and may end that by a panic.
	Checkpoint func()

	n         int
	supports  supports
	couplings []coupling
	widths    map[*ir.Array]int // bounds the number of variables behind one element
	rows      []set             // of the lower triangle, once known
}

// NewCurvature analyses the model, without allocating by its size.
func NewCurvature(m *ir.Model, x *ir.Array) *Curvature {
	c := &Curvature{n: x.Len, widths: map[*ir.Array]int{x: 1}}
	c.supports = supports{x: x, writers: map[*ir.Array]ir.Step{}, linear: map[*ir.Array]*linear{}}
	for _, step := range m.Steps {
		c.supports.writers[step.Target.Array] = step
		if z := asLinear(step, x); z != nil {
			c.supports.linear[step.Target.Array] = z
		}
		c.couplings = append(c.couplings, c.supports.couplings(step)...)
		terms := 1
		switch step.Action {
		case ir.Slide:
			for k := range step.Window.Count {
				from, to := step.Window.Range(k)
				terms = max(terms, to-from+1)
			}
		case ir.Accumulate, ir.Multiply:
			terms = step.Domain.Longest()
		}
		c.widths[step.Target.Array] = min(c.n, terms*c.width(elements(step.Value)))
	}
	return c
}

func (c *Curvature) width(reads []*ir.Node) (total int) {
	for _, e := range reads {
		total += c.widths[e.Array]
	}
	return min(total, c.n)
}

// Entries bounds the number of entries in the lower triangle and the diagonal, in O(n) time.
func (c *Curvature) Entries() int {
	n := float64(c.n)
	bound, work := n, 0.0
	for _, k := range c.couplings {
		points, left, right := float64(k.domain.Count()), float64(c.width(k.left)), float64(c.width(k.right))
		pairs := float64(left * right)
		if k.right == nil {
			pairs = float64(left * (left - 1) / 2)
		}
		bound += float64(points * pairs)
		work += float64(points * (left + right))
	}
	// The bound counts an entry once for each term that it occurs in. Where that may matter, count exactly.
	if bound <= 4*n || work > float64(256*n)+1<<20 {
		return int(min(bound, n*(n+1)/2))
	}
	count := 0
	for _, row := range c.lowerTriangle() {
		count += row.size()
	}
	return count
}

func (c *Curvature) lowerTriangle() []set {
	if c.rows != nil {
		return c.rows
	}
	rows, first := make([]set, c.n), make([]span, 2*c.n)
	for i := range rows {
		rows[i] = append(first[2*i:2*i:2*i+2], span{int32(i), int32(i)})
	}
	meet := func(a, b set) {
		for _, part := range a {
			for i := part.first; i <= part.last; i++ {
				for k := 0; k < len(b) && b[k].first <= i; k++ {
					rows[i] = rows[i].add(span{b[k].first, min(b[k].last, i)})
				}
			}
		}
	}
	c.supports.known, c.supports.checkpoint = map[*ir.Array][]set{}, c.Checkpoint
	var left, right set
	for _, k := range c.couplings {
		k.domain.Points(func(p *ir.Point) {
			left = c.supports.collect(left[:0], k.left, p).tidy()
			if k.right == nil {
				meet(left, left)
				return
			}
			right = c.supports.collect(right[:0], k.right, p).tidy()
			meet(left, right)
			meet(right, left)
		})
	}
	for i := range rows {
		rows[i] = rows[i].tidy()
	}
	c.rows, c.supports.known = rows, nil
	return rows
}

// Pattern returns the lower triangle's entries that can be non-zero, and the whole diagonal.
func (c *Curvature) Pattern() Pattern {
	rows := c.lowerTriangle()
	c.rows = nil
	p := Pattern{RowStart: make([]int, c.n+1)}
	for i, row := range rows {
		p.RowStart[i+1] = p.RowStart[i] + row.size()
	}
	p.Columns = make([]int32, 0, p.RowStart[c.n])
	for _, row := range rows {
		for _, part := range row {
			for j := part.first; j <= part.last; j++ {
				p.Columns = append(p.Columns, j)
			}
		}
	}
	return p
}
