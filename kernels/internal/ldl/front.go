package ldl

import (
	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/vec"
)

// The widths of panels decide the order of sums, so they are part of every result.
const (
	narrowPanel, widePanel = 32, 64
	// Fronts from wideFrom rows outgrow the second cache, and take wide panels to pass over their memory less often.
	wideFrom = 512
)

// A front is a dense symmetric matrix whose leading rows are being eliminated. Pivots are gathered into a panel, and
// the rest of the matrix loses their products when the panel is full. Until then a column is brought up to date only
// to be tried as a pivot.
//
// The kernels work on whole blocks of eight rows, so what lies above the diagonal or left of done is meaningless.
type front struct {
	// rows names the rows, of which the first summed may be pivots and the first done have been.
	rows         []int32
	summed, done int
	// values holds the lower triangle by columns, stride apart. padded is the size, rounded up to whole blocks.
	values         []float64
	padded, stride int
	// lower receives the columns of L.
	lower []float64

	// The panel has pending columns of L and of L·D, and room for width. Each block of rows is stored by itself.
	l, ld          []float64
	pending, width int

	// first and second hold the columns that are being tried, and spare a column of L.
	first, second, spare []float64
	places, runEnds      []int32
	capacity             int
}

func wholeBlocks(rows int) int { return (rows + blockRows - 1) &^ (blockRows - 1) }

// frontNumbers returns the memory that allocate takes, in numbers.
func frontNumbers(capacity int) float64 {
	padded := wholeBlocks(capacity)
	return float64(float64(padded) * float64(padded+blockRows+2*(widePanel+1)+4))
}

func (t *front) allocate(capacity int) {
	padded := wholeBlocks(capacity)
	panel := padded * (min(capacity, widePanel) + 1)
	*t = front{
		capacity: capacity, values: aligned.Vector(padded * (padded + blockRows)),
		l: aligned.Vector(panel), ld: aligned.Vector(panel),
		first: aligned.Vector(padded), second: aligned.Vector(padded), spare: aligned.Vector(padded),
		places: make([]int32, padded), runEnds: make([]int32, padded),
	}
}

// open starts a front of zeros.
func (t *front) open(rows []int32, summed int, lower []float64) {
	t.rows, t.summed, t.done, t.pending, t.lower = rows, summed, 0, 0, lower
	t.padded = wholeBlocks(len(rows))
	t.width = min(summed, narrowPanel) + 1 // a pivot of two rows may end a panel
	if len(rows) >= wideFrom {
		t.width = min(summed, widePanel) + 1
	}
	if t.padded <= 48 {
		t.stride = t.padded
		clear(t.values[:t.padded*t.stride])
		return
	}
	t.stride = t.padded | blockRows // an odd number of cache lines spreads the columns over the cache
	for j := range t.padded {
		clear(t.column(j)[j&^(blockRows-1):])
	}
}

func (t *front) column(j int) []float64 { return t.values[j*t.stride:][:t.padded] }

// lowerStart returns where column j begins in lower.
func (t *front) lowerStart(j int) int { return j*len(t.rows) - triangle(j) }

// inPanel returns where row i of the panel's first column is. The next column is blockRows further.
func (t *front) inPanel(i int) int { return (i&^(blockRows-1))*t.width + i&(blockRows-1) }

// current writes to dst the rows from done of column j, less the products of the panel.
func (t *front) current(dst []float64, j int) {
	source := t.column(j)
	if j > t.done {
		for i := t.done; i < j; i++ {
			dst[i] = t.values[i*t.stride+j]
		}
		copy(dst[j:], source[j:])
		source = dst
	}
	top := t.done &^ (blockRows - 1)
	reduceColumn(dst[top:t.padded], source[top:], t.l[top*t.width:], t.ld[t.inPanel(j):], t.width, t.pending)
}

// push appends scale·l to L, where ld is the matching column of L·D.
func (t *front) push(l []float64, scale float64, ld []float64) {
	top := t.done &^ (blockRows - 1)
	at := top*t.width + blockRows*t.pending
	packColumn(t.l[at:], t.ld[at:], l[top:t.padded], ld[top:], scale, t.width)
	below := l[t.done+1 : len(t.rows)]
	vec.Scale(t.lower[t.lowerStart(t.done):][:len(below)], scale, below)
	t.done++
	t.pending++
}

func (t *front) panelFull() bool { return t.pending >= t.width-1 && t.done < t.summed }

// updateRest takes the products of the panel from the columns that remain, and empties the panel.
func (t *front) updateRest() {
	// A band of this many rows of the panel stays in the second cache while the columns pass.
	const bandRows = 512
	top := t.done &^ (blockRows - 1)
	for from := top; from < t.padded && t.pending > 0; from += bandRows {
		to := min(from+bandRows, t.padded)
		for j := top; j < to; j += blockRows {
			i := max(from, j)
			updateBlocks(t.values[j*t.stride+i:], t.stride, t.l[i*t.width:], t.ld[j*t.width:], t.width, t.pending, (to-i)/blockRows)
		}
	}
	t.pending = 0
}

// exchange swaps rows and columns i ≤ j, neither of which is eliminated, everywhere that they appear.
func (t *front) exchange(i, j int) {
	if i == j {
		return
	}
	t.rows[i], t.rows[j] = t.rows[j], t.rows[i]
	swap(t.first, i, j)
	swap(t.second, i, j)
	for c := range t.done {
		start := t.lowerStart(c) - c - 1
		swap(t.lower, start+i, start+j)
	}
	for c, pi, pj := 0, t.inPanel(i), t.inPanel(j); c < blockRows*t.pending; c += blockRows {
		swap(t.l, pi+c, pj+c)
		swap(t.ld, pi+c, pj+c)
	}
	for c := t.done; c < i; c++ {
		swap(t.column(c), i, j)
	}
	left, right := t.column(i), t.column(j)
	left[i], right[j] = right[j], left[i]
	for r := i + 1; r < j; r++ {
		swap(t.values, i*t.stride+r, r*t.stride+j)
	}
	for r := j + 1; r < len(t.rows); r++ {
		left[r], right[r] = right[r], left[r]
	}
}

func swap(x []float64, i, j int) { x[i], x[j] = x[j], x[i] }
