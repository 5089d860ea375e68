package lq

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/linalg"
)

// Analyse finds the cheapest schedule that it can for a Jacobian's pattern. It tries the rows as they were
// written and in breadth-first order, each under several views of which rows and columns are dense: any fixed
// threshold would mistake a wide band for dense columns, or the reverse.
func Analyse(pattern *linalg.Sparse) *Schedule {
	const firstThreshold, thresholdGrowth = 8, 4
	g := newGraph(pattern)
	var best *Schedule
	var last view
	for threshold := firstThreshold; ; threshold *= thresholdGrowth {
		v := g.view(threshold)
		if slices.Equal(v.denseRow, last.denseRow) && slices.Equal(v.denseColumn, last.denseColumn) {
			continue
		}
		last = v
		for _, order := range [][]int{v.rows(false), g.breadthFirst(v)} {
			if s := newSchedule(g, v, order); best == nil || s.Work < best.Work {
				best = s
			}
		}
		if !slices.Contains(v.denseRow, true) && !slices.Contains(v.denseColumn, true) {
			best.listReads(g)
			best.listShares(g)
			return best
		}
	}
}

// graph is a pattern that can be read by columns too.
type graph struct {
	*linalg.Sparse
	columnStart, columnRows []int
}

func newGraph(pattern *linalg.Sparse) *graph {
	g := &graph{pattern, make([]int, pattern.Cols+1), make([]int, len(pattern.Columns))}
	for _, j := range pattern.Columns {
		g.columnStart[j+1]++
	}
	for j := range pattern.Cols {
		g.columnStart[j+1] += g.columnStart[j]
	}
	next := slices.Clone(g.columnStart)
	for i := range pattern.Rows {
		for _, j := range g.columnsOf(i) {
			g.columnRows[next[j]] = i
			next[j]++
		}
	}
	return g
}

func (g *graph) columnsOf(row int) []int { return g.Columns[g.RowStart[row]:g.RowStart[row+1]] }

func (g *graph) rowsOf(column int) []int {
	return g.columnRows[g.columnStart[column]:g.columnStart[column+1]]
}

// view says which rows and columns count as dense.
type view struct{ denseRow, denseColumn []bool }

// view calls a column dense when it has more than threshold entries, and a row when it has more in the other columns.
func (g *graph) view(threshold int) view {
	v := view{make([]bool, g.Rows), make([]bool, g.Cols)}
	for j := range g.Cols {
		v.denseColumn[j] = len(g.rowsOf(j)) > threshold
	}
	for i := range g.Rows {
		entries := 0
		for _, j := range g.columnsOf(i) {
			if !v.denseColumn[j] {
				entries++
			}
		}
		v.denseRow[i] = entries > threshold
	}
	return v
}

// rows lists the dense rows, or the others.
func (v view) rows(dense bool) []int {
	rows := make([]int, 0, len(v.denseRow))
	for i, is := range v.denseRow {
		if is == dense {
			rows = append(rows, i)
		}
	}
	return rows
}

// breadthFirst orders the sparse rows by levels, as Cuthill and McKee do. Two rows are neighbours when they share a
// sparse column, and each connected part is walked from a far end, found by two earlier walks.
func (g *graph) breadthFirst(v view) []int {
	const walks = 3
	order := make([]int, 0, g.Rows)
	rowSeen, columnSeen := make([]int, g.Rows), make([]int, g.Cols)
	for first := range g.Rows {
		if v.denseRow[first] || rowSeen[first] > 0 {
			continue
		}
		begin, root := len(order), first
		for walk := 1; walk <= walks; walk++ {
			order, rowSeen[root] = append(order[:begin], root), walk
			for next := begin; next < len(order); next++ {
				for _, j := range g.columnsOf(order[next]) {
					if v.denseColumn[j] || columnSeen[j] == walk {
						continue
					}
					columnSeen[j] = walk
					for _, i := range g.rowsOf(j) {
						if !v.denseRow[i] && rowSeen[i] != walk {
							order, rowSeen[i] = append(order, i), walk
						}
					}
				}
			}
			root = order[len(order)-1]
		}
	}
	return order
}
