package machine

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
)

// packs reports whether the group is a nest whose runs are too short for blocks of their own.
func packs(g *group) bool {
	if g.domain.Parent == nil {
		return false
	}
	run := g.domain.Count() / g.domain.Parent.Count()
	if run < nativeRun || run >= longRun {
		return run < nativeRun
	}
	interpreted := func(e *ir.Node) bool { return costly(e.Op) || e.Op == ir.Gather || e.WholeRuns }
	return slices.ContainsFunc(g.steps, func(step ir.Step) bool {
		return step.Action == ir.Place || interpreted(step.Target) || slices.ContainsFunc(ir.Varying(step.Value), interpreted)
	})
}

// A piece is a run of a nest, or as much of one as a block holds. A loop has the length of each piece, and for each
// of its affine functions the value at the piece's first point. If there is room it lists all pieces when it is
// compiled. Otherwise it works out those of each block as it comes to them.
type pieces struct {
	lengths    []int
	starts     []starts
	first, end int // the pieces of the current block
	listed     bool

	cursor ir.Cursor
	points []ir.Point // the first of each piece of the current block, unless listed
}

// starts is the values of an affine function at the first points of the pieces.
type starts struct {
	at     *ir.Affine
	values []int
}

// planPieces gives the instructions of a nest their starts. It lists all pieces if it may take that many numbers.
func (l *loop) planPieces(room int) (taken int) {
	var located []*vectorInstruction
	places := map[*ir.Affine]int{}
	for _, code := range [][]vectorInstruction{l.views, l.code} {
		for k := range code {
			if in := &code[k]; in.at != nil {
				located = append(located, in)
				if _, known := places[in.at]; !known {
					places[in.at] = len(l.starts)
					l.starts = append(l.starts, starts{at: in.at})
				}
			}
		}
	}
	all, most := l.domain.Filled()+l.domain.Count()/l.width, 1
	if l.packed {
		most = min(l.width, all)
	}
	l.points, l.listed = make([]ir.Point, most), all*(len(l.starts)+1) <= room
	if l.listed {
		most, taken = all, all*(len(l.starts)+1)
	}
	l.lengths = make([]int, most)
	for k := range l.starts {
		l.starts[k].values = make([]int, most)
	}
	for _, in := range located {
		in.starts = l.starts[places[in.at]].values
	}
	if l.listed {
		for l.cursor.Start(l.domain); l.cursor.Left > 0; l.end++ {
			l.takePiece(l.end)
		}
		l.lengths, l.points = l.lengths[:l.end], nil
	}
	return taken
}

// takePiece moves the cursor past the next piece, which it notes at place k.
func (l *loop) takePiece(k int) {
	l.lengths[k] = min(l.cursor.Left, l.width)
	for _, s := range l.starts {
		s.values[k] = s.at.Eval(&l.cursor.Point)
	}
	l.cursor.Advance(l.lengths[k])
}

// nextBlock takes the next points of a nest, and returns how many.
func (l *loop) nextBlock() (lanes int) {
	if l.listed {
		l.first = l.end
		for l.end < len(l.lengths) && (lanes == 0 || l.packed && lanes+l.lengths[l.end] <= l.width) {
			lanes += l.lengths[l.end]
			l.end++
		}
		return lanes
	}
	for l.end = 0; l.cursor.Left > 0 && (lanes == 0 || l.packed && lanes+l.cursor.Left <= l.width); l.end++ {
		l.points[l.end] = l.cursor.Point
		l.takePiece(l.end)
		lanes += l.lengths[l.end]
	}
	return lanes
}

func (l *loop) runNest(scalars []float64, arrays [][]float64, poll *poller) {
	l.first, l.end = 0, 0
	if !l.listed {
		l.cursor.Start(l.domain)
	}
	count := l.domain.Count()
	for l.ordinal = 0; l.ordinal < count; {
		lanes := l.nextBlock()
		l.block(lanes, scalars, arrays)
		l.ordinal += lanes
		poll.add(l.width * len(l.code))
	}
}

// pointAt returns the point in a lane of the current block, in a loop whose pieces are not listed.
func (l *loop) pointAt(lane int) (p ir.Point) {
	depth := l.domain.Depth()
	if depth == 1 {
		p.Index[0], p.Ordinal[1] = l.domain.From.Whole(nil)+l.ordinal+lane, l.ordinal+lane
		return p
	}
	k := 0
	for ; lane >= l.lengths[k]; k++ {
		lane -= l.lengths[k]
	}
	p = l.points[k]
	p.Index[depth-1] += lane
	p.Ordinal[depth] += lane
	return p
}

// byRun applies an operation to each run of a packed block. The runs are short, so it uses plain loops.
func (l *loop) byRun(in *vectorInstruction, array []float64) {
	dst, x, y, stride := l.vectors[in.dst], l.vectors[in.x], l.vectors[in.y], in.stride
	end := 0
	for k := l.first; k < l.end; k++ {
		start := end
		end += l.lengths[k]
		switch in.each {
		case ir.Index:
			ramp(dst[start:end], in.starts[k], stride)
		case ir.Load:
			load(dst[start:end], array, in.starts[k], stride)
		case opAdd:
			add(array, in.starts[k], stride, x[start:end])
		case opSum:
			array[in.starts[k]] += sum(x[start:end])
		case opProduct:
			multiply(&array[in.starts[k]], x[start:end])
		default:
			elementwise(in.each, dst[start:end], x[start:end], y[start:end], l.vectors[0])
		}
	}
}
