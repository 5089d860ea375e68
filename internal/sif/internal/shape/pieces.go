package shape

import "slices"

const (
	// A column is regular if at most one step in regularity differs from its usual one.
	regularity = 8
	// A list is cut into at most maxPieces, of minPiece points on average.
	maxPieces = 6
	minPiece  = 32
)

// piece is some of the points of a list, in the order in which a nest goes through them.
type piece struct {
	points []int32
	nest   *nest // nil for a single point
}

// cutting says how a list may be cut.
type cutting struct {
	pieces  int  // the most
	minRun  int  // the least average length of the runs of a nest of two loops
	anyTurn bool // the order of the points is free
}

// cut divides count points into pieces, in each of which the regular columns are affine: stretches of one loop, or
// grids and triangles of two. If that takes too many pieces, it returns one loop over all points.
func cut(count int, columns [][]float64, how cutting) []piece {
	whole := []piece{stretch(0, count)}
	var regular [][]float64
	var strides []float64
	for _, column := range columns {
		if stride, ok := usualStride(column); ok {
			regular, strides = append(regular, column), append(strides, stride)
		}
	}
	starts := runStarts(count, regular, strides)
	var pieces []piece
	for len(starts) > 1 {
		if len(pieces) >= min(how.pieces, maxPieces, max(count/minPiece, 1)) {
			return whole
		}
		runs := evenRuns(starts, regular)
		if runs < 3 || starts[runs]-starts[0] < runs*how.minRun {
			pieces, starts = append(pieces, stretch(starts[0], starts[1])), starts[1:]
			continue
		}
		pieces, starts = append(pieces, grid(starts[:runs+1], regular, how.anyTurn)), starts[runs:]
	}
	return pieces
}

func counting(from, end int) []int32 {
	points := make([]int32, end-from)
	for k := range points {
		points[k] = int32(from + k)
	}
	return points
}

func stretch(from, end int) piece {
	if end-from == 1 {
		return piece{points: counting(from, end)}
	}
	return piece{counting(from, end), plain(nil, []float64{float64(end - from)})}
}

// usualStride returns the step that a regular column mostly takes, by Boyer and Moore's majority vote.
func usualStride(column []float64) (stride float64, regular bool) {
	lead := 0
	for k := 1; k < len(column); k++ {
		step := column[k] - column[k-1]
		switch {
		case lead == 0:
			stride, lead = step, 1
		case step == stride:
			lead++
		default:
			lead--
		}
	}
	others := 0
	for k := 1; k < len(column); k++ {
		if column[k]-column[k-1] != stride {
			others++
		}
	}
	return stride, others*regularity <= len(column)
}

// runStarts returns the first point of each run in which all columns keep their strides, and then count.
func runStarts(count int, columns [][]float64, strides []float64) []int {
	starts := []int{0}
	for k := 1; k < count; k++ {
		for c, column := range columns {
			if column[k]-column[k-1] != strides[c] {
				starts = append(starts, k)
				break
			}
		}
	}
	return append(starts, count)
}

// evenRuns returns how many runs, from the first on, have lengths and first values that step evenly.
func evenRuns(starts []int, columns [][]float64) int {
	length := func(r int) int { return starts[r+1] - starts[r] }
	for r := 2; r < len(starts)-1; r++ {
		uneven := func(c []float64) bool { return c[starts[r]]-c[starts[r-1]] != c[starts[1]]-c[starts[0]] }
		if length(r)-length(r-1) != length(1)-length(0) || slices.ContainsFunc(columns, uneven) {
			return r
		}
	}
	return len(starts) - 1
}

// grid returns the runs as a nest of two loops. Where the order is free, it turns a rectangle so that the inner loop
// takes the shorter steps through memory.
func grid(starts []int, columns [][]float64, anyTurn bool) piece {
	from, runs := starts[0], len(starts)-1
	p := piece{points: counting(from, starts[runs])}
	lengths := make([]float64, runs)
	for r := range lengths {
		lengths[r] = float64(starts[r+1] - starts[r])
	}
	width := int(lengths[0])
	if anyTurn && isConstant(lengths) && runs*regularity >= width && longSteps(columns, from, width) < longSteps(columns, from, 1) {
		for k := range p.points {
			p.points[k] = int32(from + k%runs*width + k/runs)
		}
		lengths = slices.Repeat([]float64{float64(runs)}, width)
	}
	picked := make([][]float64, len(columns))
	for c, column := range columns {
		picked[c] = pick(p.points, func(point int32) float64 { return column[point] })
	}
	p.nest = within(plain(nil, []float64{float64(len(lengths))}), lengths, picked, nil)
	return p
}

// longSteps counts the columns that move by more than one element between two points.
func longSteps(columns [][]float64, from, distance int) (count int) {
	for _, column := range columns {
		if step := column[from+distance] - column[from]; step > 1 || step < 0 {
			count++
		}
	}
	return count
}

// pick returns the column of a value at each of the items.
func pick[T any](items []T, value func(T) float64) []float64 {
	column := make([]float64, len(items))
	for k, item := range items {
		column[k] = value(item)
	}
	return column
}
