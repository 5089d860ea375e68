package ir

// Domain is the set of points of a loop nest. A run is the points that differ only in the innermost index.
// The nil Domain is the single point outside all loops.
type Domain struct {
	Parent   *Domain
	From, To *Node // the bounds of the innermost index, both included, in terms of the parent's indices

	depth   int
	count   int
	longest int
	filled  int
}

type domainKey struct {
	parent   *Domain
	from, to *Node
}

// Domain returns the nest of one more loop inside parent. The bounds must be whole, and within MaxIndex.
func (g *Graph) Domain(parent *Domain, from, to *Node) *Domain {
	key := domainKey{parent, from, to}
	if d := g.domains[key]; d != nil {
		return d
	}
	d := &Domain{Parent: parent, From: from, To: to, depth: parent.Depth() + 1}
	d.measure()
	g.domains[key] = d
	return d
}

// Depth returns the number of loops.
func (d *Domain) Depth() int {
	if d == nil {
		return 0
	}
	return d.depth
}

// Count returns the number of points.
func (d *Domain) Count() int {
	if d == nil {
		return 1
	}
	return d.count
}

// Longest returns the length of the longest run.
func (d *Domain) Longest() int {
	if d == nil {
		return 1
	}
	return d.longest
}

// Filled returns the number of runs that are not empty.
func (d *Domain) Filled() int { return d.filled }

// Rectangular reports whether all bounds are constants.
func (d *Domain) Rectangular() bool {
	return d == nil || d.From.Op == Const && d.To.Op == Const && d.Parent.Rectangular()
}

// Level returns the domain whose innermost loop is the one at that level, counted from 0.
func (d *Domain) Level(level int) *Domain {
	for d.depth > level+1 {
		d = d.Parent
	}
	return d
}

// Ordinal returns the number of points before the current one.
func (d *Domain) Ordinal() Affine { return Affine{Depth: d.Depth()} }

// Runs calls visit with the first point and the length of each run that is not empty. Visit may move the point.
func (d *Domain) Runs(visit func(p *Point, length int)) {
	var c Cursor
	var p Point
	for c.Start(d); c.Left > 0; c.Advance(c.Left) {
		p = c.Point
		visit(&p, c.Left)
	}
}

// Points calls visit at each point, in order.
func (d *Domain) Points(visit func(p *Point)) {
	var c Cursor
	for c.Start(d); c.Left > 0; c.Advance(1) {
		visit(&c.Point)
	}
}

// Cursor walks through a domain without allocating.
type Cursor struct {
	Point
	Left int // the points of this run from the current one on; 0 at the end of the domain

	depth  int
	levels [MaxDepth]*Domain
	last   [MaxDepth]int
}

// Start moves to the first point of d.
func (c *Cursor) Start(d *Domain) {
	c.Ordinal = [MaxDepth + 1]int{}
	c.depth, c.Left = d.Depth(), 1
	for ; d != nil; d = d.Parent {
		c.levels[d.depth-1] = d
	}
	if c.depth > 0 {
		c.enter(0)
		c.settle(0)
	}
}

// Advance moves on by steps points, at most Left.
func (c *Cursor) Advance(steps int) {
	c.Left -= steps
	if c.depth > 0 {
		c.Index[c.depth-1] += steps
		c.Ordinal[c.depth] += steps
		if c.Left == 0 {
			c.settle(c.depth - 1)
		}
	}
}

func (c *Cursor) enter(level int) {
	d := c.levels[level]
	c.Index[level], c.last[level] = d.From.Whole(&c.Point), d.To.Whole(&c.Point)
}

// settle finds the next point, given that the indices up to level are set, the last perhaps past its bound.
func (c *Cursor) settle(level int) {
	for {
		switch {
		case c.Index[level] <= c.last[level] && level == c.depth-1:
			c.Left = c.last[level] - c.Index[level] + 1
			return
		case c.Index[level] <= c.last[level]:
			level++
			c.enter(level)
		case level == 0:
			c.Left = 0
			return
		default:
			level--
			c.Index[level]++
			c.Ordinal[level+1]++
		}
	}
}
