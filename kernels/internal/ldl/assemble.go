package ldl

import "github.com/optsweep/optsweep/kernels/vec"

// A contribution is the Schur complement that the front of a supernode leaves to its parent. Its rows are the delayed
// pivots and then the rows below the supernode.
type contribution struct {
	node, delayed int32
	// Its rows begin at this index of Factor.rows.
	firstRow int
}

// openFront starts the front of supernode k as zeros, and reports whether there is memory for it. Its rows are the
// pivots that its children delayed, its own columns, and the rows below them.
func (f *Factor) openFront(k int) bool {
	node, delayed, below := f.plan.nodes[k], int(f.delayedTo[k]), f.rowsBelow(k)
	summed := delayed + int(node.columns)
	size := summed + len(below)
	if size > f.front.capacity {
		capacity := size + size/4
		if !f.reserve(frontNumbers(capacity) - frontNumbers(f.front.capacity)) {
			return false
		}
		f.front.allocate(capacity)
	}
	if !f.makeRoom(&f.lower, triangle(size-1)-triangle(len(below)-1)) {
		return false
	}
	first := len(f.rows)
	for range delayed {
		f.rows = append(f.rows, none)
	}
	for j := range node.columns {
		f.rows = append(f.rows, node.first+j)
	}
	f.rows = append(f.rows, below...)
	f.front.open(f.rows[first:], summed, f.lower[len(f.lower):cap(f.lower)])
	return true
}

// addEntries puts the supernode's columns of the matrix, with the shift on their diagonal, in the empty front.
func (f *Factor) addEntries(k int, values []float64, shift float64) {
	node, delayed, order := f.plan.nodes[k], int(f.delayedTo[k]), f.plan.order
	rows := f.front.rows[delayed:]
	for c := range node.columns {
		j := node.first + c
		column := f.front.column(delayed + int(c))[delayed:]
		entries := f.entries[f.columnStart[j]:f.columnStart[j+1]]
		if f.scaled {
			scale := f.scale[order[j]]
			for _, e := range entries {
				column[e.row] = values[e.source] * scale * f.scale[order[rows[e.row]]]
			}
			continue
		}
		for _, e := range entries {
			column[e.row] = values[e.source]
		}
		column[c] += shift
	}
}

// addChildren adds the contributions of the supernode's children, which are on top of the stack, to the front.
func (f *Factor) addChildren(k int) {
	delayed, placed := f.delayedTo[k], int32(0)
	for len(f.waiting) > 0 {
		child := f.waiting[len(f.waiting)-1]
		if f.plan.nodes[child.node].parent != int32(k) {
			return
		}
		f.waiting = f.waiting[:len(f.waiting)-1]
		places := f.inParent[f.belowStart[child.node]:f.belowStart[child.node+1]]
		if delayed > 0 {
			shifted := f.front.places[:0]
			for _, row := range f.rows[child.firstRow:][:child.delayed] {
				f.front.rows[placed] = row
				shifted = append(shifted, placed)
				placed++
			}
			for _, place := range places {
				shifted = append(shifted, place+delayed)
			}
			places = shifted
		}
		rest := len(f.stack) - triangle(len(places))
		f.front.extendAdd(f.stack[rest:], places)
		f.stack = f.stack[:rest]
	}
}

// extendAdd adds a lower triangle, stored by columns, to the given rising rows and columns of the front.
func (t *front) extendAdd(block []float64, places []int32) {
	const longRun = 12
	runEnds := t.runEnds[:0]
	if len(places) >= 2*longRun {
		for r, place := range places {
			if r+1 == len(places) || places[r+1] != place+1 {
				runEnds = append(runEnds, int32(r+1))
			}
		}
	}
	c := 0
	// While the rows that remain form long runs, add a run at a time.
	for ; len(runEnds) > 0 && len(places)-c >= longRun*len(runEnds); c++ {
		column, from := t.column(int(places[c])), c
		for _, end := range runEnds {
			run := column[places[from]:][:int(end)-from]
			vec.Add(run, run, block[:len(run)])
			block, from = block[len(run):], int(end)
		}
		if int(runEnds[0]) == c+1 {
			runEnds = runEnds[1:]
		}
	}
	for ; c < len(places); c++ {
		column, rows := t.column(int(places[c])), places[c:]
		for r, value := range block[:len(rows)] {
			column[rows[r]] += value
		}
		block = block[len(rows):]
	}
}

// closeFront keeps the front's columns of L and stacks the rest of it. It reports whether there is memory for that.
func (f *Factor) closeFront(k int) bool {
	t := &f.front
	size := len(t.rows)
	f.fronts[k] = frontShape{int32(size), int32(t.done)}
	f.lower = f.lower[:len(f.lower)+t.lowerStart(t.done)]
	parent := f.plan.nodes[k].parent
	if parent == none {
		return true
	}
	if !f.makeRoom(&f.stack, triangle(size-t.done)) {
		return false
	}
	t.updateRest()
	for j := t.done; j < size; j++ {
		f.stack = append(f.stack, t.column(j)[j:size]...)
	}
	delayed := int32(t.summed - t.done)
	f.waiting = append(f.waiting, contribution{int32(k), delayed, len(f.rows) - size + t.done})
	f.delayedTo[parent] += delayed
	return true
}
