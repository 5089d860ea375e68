package ir

// Trapezium reports whether d is a nest of two loops whose bounds are affine, so that its size and extremes follow
// from its corners without a walk. Its runs that are not empty are then those of the outer index from first to last.
func (d *Domain) Trapezium() (first, last int, ok bool) {
	if d.Depth() != 2 {
		return 0, 0, false
	}
	from, fromOK := d.From.Affine()
	to, toOK := d.To.Affine()
	first, last = d.Parent.From.Whole(nil), d.Parent.To.Whole(nil)
	// The range at i is empty where span + slope·i < 0. A shift of the dividend makes the quotient round up.
	switch span, slope := to.Const-from.Const, to.Coef[0]-from.Coef[0]; {
	case slope > 0 && span+slope*first < 0:
		first += (slope - 1 - (span + slope*first)) / slope
	case slope < 0 && span+slope*last < 0:
		last -= (-slope - 1 - (span + slope*last)) / -slope
	case slope == 0 && span < 0:
		last = first - 1
	}
	return first, last, fromOK && toOK
}

// Range returns the bounds of a nest of two loops at one value of the outer index.
func (d *Domain) Range(outer int) (from, to int) {
	p := Point{Index: [MaxDepth]int{outer}}
	return d.From.Whole(&p), d.To.Whole(&p)
}

// measure sets the counts of a new domain.
func (d *Domain) measure() {
	first, last, trapezium := d.Trapezium()
	switch {
	case d.From.Op == Const && d.To.Op == Const:
		d.longest = max(d.To.Whole(nil)-d.From.Whole(nil)+1, 0)
		d.count, d.filled = d.longest*d.Parent.Count(), min(d.longest, 1)*d.Parent.Count()
	case !trapezium:
		d.Runs(func(_ *Point, length int) {
			d.count, d.filled, d.longest = d.count+length, d.filled+1, max(d.longest, length)
		})
	case first <= last:
		length := func(outer int) int {
			from, to := d.Range(outer)
			return to - from + 1
		}
		d.filled, d.longest = last-first+1, max(length(first), length(last))
		d.count = d.filled * (length(first) + length(last)) / 2
	}
}
