package factor

import (
	"github.com/optsweep/optsweep/kernels/internal/simd"
	"github.com/optsweep/optsweep/kernels/vec"
)

//go:generate go run -C ../asmgen . ../factor

// Where the rows are long they are reduced a panel at a time. The panel is transposed, so that a vector register
// holds one column of many rows, and each entry of an earlier row is loaded once for all of them. An entry loses its
// products one by one from the left, which is the same order on every path.
const (
	panelRows = 32
	// groupColumns are worked on together, and share each load of the columns before them.
	groupColumns = 6
	// leastPanelWidth is the number of columns left of the diagonal block from which transposing pays.
	leastPanelWidth = 16
)

// panelStart returns the first column of the panel of rows from top, and whether to treat those rows as one:
// they must fill half of their rectangle.
func (p *CholeskyPlan) panelStart(top int) (left int, worthwhile bool) {
	left = top
	for i := top; i < top+panelRows; i++ {
		left = min(left, p.first(i))
	}
	entries := p.start[top+panelRows] - p.start[top]
	return left, top-left >= leastPanelWidth && 2*entries >= panelRows*(top-left)
}

// panelNumbers returns the room that the widest panel needs.
func (p *CholeskyPlan) panelNumbers() (most int) {
	for top := len(p.place) % panelRows; top < len(p.place); top += panelRows {
		if left, worthwhile := p.panelStart(top); worthwhile {
			most = max(most, panelRows*(top-left+panelRows+groupColumns))
		}
	}
	return most
}

// A panel holds rows top to top+31 of L·D by columns, from column left.
type panel struct {
	*Cholesky
	top, left int
}

func (p panel) column(j int) *[panelRows]float64 {
	return (*[panelRows]float64)(p.columns[(j-p.left)*panelRows:])
}

func (p panel) factor(shift float64) bool {
	end := p.top + panelRows
	p.load()
	for j := p.left; j < p.top; j += groupColumns {
		last := min(j+groupColumns, p.top)
		p.reduceGroup(j, last, j)
		for next := j + 1; next < last; next++ {
			p.reduceColumn(next, j, next)
		}
	}
	p.store()
	for j := p.top; j < end; j += groupColumns {
		p.reduceGroup(j, min(j+groupColumns, end), p.top)
	}
	for i := p.top; i < end; i++ {
		row, first := p.row(i)
		for k := max(first, p.top); k < i; k++ {
			row[k-first] = p.column(k)[i-p.top] / p.pivots[k]
		}
		p.reduceColumn(i, p.top, i)
		if p.pivots[i] = p.column(i)[i-p.top] + shift; !usable(p.pivots[i]) {
			return false
		}
	}
	return true
}

// transposed is the number of columns that load and store take at a time, to stay within the first cache.
const transposed = 64

func (p panel) load() {
	for from := p.left; from < p.top+panelRows; from += transposed {
		part := p.columns[(from-p.left)*panelRows:]
		clear(part[:min(len(part), transposed*panelRows)])
		for r := range panelRows {
			i := p.top + r
			first := p.first(i)
			if lo, hi := max(from, first), min(from+transposed, i+1); lo < hi {
				scatter(part[(lo-from)*panelRows+r:], p.values[p.start[i]+lo-first:][:hi-lo])
			}
		}
	}
}

// store finishes the rows left of the diagonal block.
func (p panel) store() {
	for from := p.left; from < p.top; from += transposed {
		for r := range panelRows {
			row, first := p.row(p.top + r)
			if lo, hi := max(from, first), min(from+transposed, p.top); lo < hi {
				part := row[lo-first : hi-first]
				vec.Gather(part, p.columns, (lo-p.left)*panelRows+r, panelRows)
				vec.Div(part, part, p.pivots[lo:hi])
			}
		}
	}
}

func scatter(columns, row []float64) {
	for k, v := range row {
		columns[k*panelRows] = v
	}
}

// reduceColumn takes from column j its products with the columns from..to-1.
func (p panel) reduceColumn(j, from, to int) {
	row, first := p.row(j)
	for k := max(from, first); k < to; k++ {
		vec.Axpy(p.column(j)[:], -row[k-first], p.column(k)[:])
	}
}

// reduceGroup does reduceColumn(j, p.left, to) for each j in first..last-1.
func (p panel) reduceGroup(first, last, to int) {
	shared := p.left
	for j := first; j < last; j++ {
		shared = max(shared, min(to, p.first(j)))
	}
	for j := first; j < last; j++ {
		p.reduceColumn(j, p.left, shared)
	}
	if shared == to {
		return
	}
	// A short group is filled with zeros, which leave the columns after it as they are.
	var factors [groupColumns][]float64
	var starts [groupColumns]*float64
	for g := range factors {
		if factors[g] = p.work[shared:to]; first+g < last {
			row, begins := p.row(first + g)
			factors[g] = row[shared-begins : to-begins]
		}
		starts[g] = &factors[g][0]
	}
	out := p.columns[(first-p.left)*panelRows:][:groupColumns*panelRows]
	if before := &p.column(shared)[0]; simd.On() {
		subtractProductsSIMD(&out[0], before, &starts, to-shared)
		return
	}
	for g, row := range factors {
		subtractProductsGo(out[g*panelRows:], p.columns[(shared-p.left)*panelRows:], row)
	}
}

func subtractProductsGo(out, columns, factors []float64) {
	for r := 0; r < panelRows; r += 8 {
		o := (*[8]float64)(out[r:])
		s0, s1, s2, s3, s4, s5, s6, s7 := o[0], o[1], o[2], o[3], o[4], o[5], o[6], o[7]
		for k, f := range factors {
			w := (*[8]float64)(columns[k*panelRows+r:])
			s0, s1, s2, s3 = s0-float64(f*w[0]), s1-float64(f*w[1]), s2-float64(f*w[2]), s3-float64(f*w[3])
			s4, s5, s6, s7 = s4-float64(f*w[4]), s5-float64(f*w[5]), s6-float64(f*w[6]), s7-float64(f*w[7])
		}
		*o = [8]float64{s0, s1, s2, s3, s4, s5, s6, s7}
	}
}
