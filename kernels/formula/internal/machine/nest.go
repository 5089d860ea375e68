package machine

import "github.com/optsweep/optsweep/kernels/formula/internal/ir"

// piece is the part of a run that lies in the current block, in the lanes from start to end-1.
type piece struct {
	first      ir.Point
	start, end int
}

// fillBlock takes the next points of a nest, and returns how many.
func (l *loop) fillBlock() (lanes int) {
	c := &l.cursor
	l.pieces = l.pieces[:0]
	for c.Left > 0 && (lanes == 0 || l.packed && lanes+c.Left <= l.width) {
		taken := min(c.Left, l.width)
		l.pieces = l.pieces[:len(l.pieces)+1]
		p := &l.pieces[len(l.pieces)-1]
		p.first, p.start, p.end = c.Point, lanes, lanes+taken
		lanes += taken
		c.Advance(taken)
	}
	return lanes
}

// byRun applies an operation to each run of a packed block. The runs are short, so it uses plain loops.
func (l *loop) byRun(in *vectorInstruction, array []float64) {
	dst, x, y, stride := l.vectors[in.dst], l.vectors[in.x], l.vectors[in.y], in.stride
	for k := range l.pieces {
		p := &l.pieces[k]
		switch in.each {
		case ir.Index:
			ramp(dst[p.start:p.end], in.at.Eval(&p.first), stride)
		case ir.Load:
			at, run := in.at.Eval(&p.first), dst[p.start:p.end]
			for j := range run {
				run[j] = array[at+j*stride]
			}
		case opAdd:
			at := in.at.Eval(&p.first)
			for j, value := range x[p.start:p.end] {
				array[at+j*stride] += value
			}
		case opSum:
			array[in.at.Eval(&p.first)] += sum(x[p.start:p.end])
		case opProduct:
			multiply(&array[in.at.Eval(&p.first)], x[p.start:p.end])
		default:
			elementwise(in.each, dst[p.start:p.end], x[p.start:p.end], y[p.start:p.end], l.vectors[0])
		}
	}
}
