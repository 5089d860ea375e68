package lq

import (
	"github.com/optsweep/optsweep/kernels/internal/dense"
	"github.com/optsweep/optsweep/kernels/vec"
)

// record returns the stored step that begins at the given place, where the front had the given width.
func (f *Frontal) record(begin, width int) (tau, reciprocal float64, v, retired []float64) {
	r := f.store[begin : begin+f.recordLength(width)]
	return r[0], r[1], r[stepHeader : stepHeader+width], r[stepHeader+width:]
}

func (f *Frontal) recordLength(width int) int { return stepHeader + width + f.Tracks }

// Solve implements Factorisation.
func (f *Frontal) Solve(dst, c []float64) {
	clear(dst)
	if f.gaveUp {
		return
	}
	// Forward substitution with L. The tracks follow the sum of the retired vectors, each times its coordinate.
	sum := f.tracked
	clear(sum)
	begin, width := 0, 0
	for k, row := range f.order {
		for _, j := range f.enteringAt(k) {
			sum[f.track[j]] = 0
			width++
		}
		if f.pivots[k] == setAside {
			continue
		}
		_, reciprocal, _, retired := f.record(begin, width)
		y := (c[row] - f.row(k).times(sum)) * reciprocal
		for t, component := range retired {
			sum[t] += float64(y * component)
		}
		f.along[k] = y
		begin, width = begin+f.recordLength(width), width-1
	}
	f.coords = dense.Resize(f.coords, f.width)
	clear(f.coords)
	f.fromCoordinates(dst)
}

// fromCoordinates undoes the steps. It writes to dst the vector with the coordinates f.along on the retired vectors
// and f.coords on the last front, but for the variables that no row uses.
func (f *Frontal) fromCoordinates(dst []float64) {
	x, end := f.coords, len(f.store)
	for k := len(f.order) - 1; k >= 0; k-- {
		if pivot := f.pivots[k]; pivot != setAside {
			x = append(x, f.along[k])
			end -= f.recordLength(len(x))
			tau, _, v, _ := f.record(end, len(x))
			reflect(x, v, tau)
			x[pivot], x[len(x)-1] = x[len(x)-1], x[pivot]
		}
		entered := f.enteringAt(k)
		rest := len(x) - len(entered)
		for i, j := range entered {
			dst[j] = x[rest+i]
		}
		x = x[:rest]
	}
	f.coords = x
}

// SolveTransposed implements Factorisation.
func (f *Frontal) SolveTransposed(dst, v []float64) {
	clear(dst)
	if f.gaveUp {
		return
	}
	x, at := f.coords[:0], 0
	for k := range f.order {
		for _, j := range f.enteringAt(k) {
			x = append(x, v[j])
		}
		if pivot := f.pivots[k]; pivot != setAside {
			last := len(x) - 1
			tau, _, reflector, _ := f.record(at, len(x))
			at += f.recordLength(len(x))
			x[pivot], x[last] = x[last], x[pivot]
			reflect(x, reflector, tau)
			f.along[k], x = x[last], x[:last]
		}
	}
	f.coords = x

	// Back substitution with Lᵀ. The tracks follow the sum of the later rows, each times its multiplier.
	sum, width := f.tracked, f.width
	clear(sum)
	for k := len(f.order) - 1; k >= 0; k-- {
		if f.pivots[k] != setAside {
			width++
			at -= f.recordLength(width)
			_, reciprocal, _, retired := f.record(at, width)
			multiplier := (f.along[k] - dot(retired, sum)) * reciprocal
			dst[f.order[k]] = multiplier
			f.row(k).addTo(sum, multiplier)
		}
		for _, j := range f.enteringAt(k) {
			sum[f.track[j]] = 0
			width--
		}
	}
}

// NullSpace implements Factorisation. It must not follow a Factor that gave up.
func (f *Frontal) NullSpace(z *dense.Matrix) {
	z.Resize(f.width+len(f.unused()), f.jac.Cols)
	clear(z.Data)
	clear(f.along)
	for i := range f.width {
		f.checkpoint()
		f.coords = dense.Resize(f.coords, f.width)
		clear(f.coords)
		f.coords[i] = 1
		f.fromCoordinates(z.Row(i))
	}
	for i, j := range f.unused() {
		z.Row(f.width + i)[j] = 1
	}
}

func dot(x, y []float64) float64 {
	if len(x) >= short {
		return vec.Dot(x, y)
	}
	sum := 0.0
	for i, xi := range x {
		sum += float64(xi * y[i])
	}
	return sum
}
