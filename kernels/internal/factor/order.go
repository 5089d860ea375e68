package factor

import (
	"cmp"
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/linalg"
)

// ordering renumbers the rows and columns of a symmetric matrix: row i goes to place[i]. The last border places
// hold rows with so many entries that no ordering could keep them near the diagonal.
type ordering struct {
	place  []int
	border int
}

// cheapestOrdering tries the given order and reverse Cuthill-McKee, with and without a border, and returns the one
// under which a factorisation stores the fewest numbers. It stops at one that stores little more than the matrix.
func cheapestOrdering(a *linalg.Sparse, stored func(ordering) int64) ordering {
	degree := degrees(a)
	borders := [][]int{denseRows(degree)}
	if len(borders[0]) > 0 {
		borders = append(borders, nil)
	}
	var best ordering
	least := int64(math.MaxInt64)
	for _, inner := range []func(*linalg.Sparse, []int, []bool) []int{givenOrder, reverseCuthillMcKee} {
		for _, border := range borders {
			inBorder := make([]bool, a.Rows)
			for _, i := range border {
				inBorder[i] = true
			}
			o := ordering{place: make([]int, a.Rows), border: len(border)}
			for k, i := range append(inner(a, degree, inBorder), border...) {
				o.place[i] = k
			}
			if cost := stored(o); cost < least {
				best, least = o, cost
			}
			if least <= 2*int64(len(a.Columns)+a.Rows) {
				return best
			}
		}
	}
	return best
}

// degrees counts the off-diagonal entries in each row of the whole matrix.
func degrees(a *linalg.Sparse) []int {
	degree := make([]int, a.Rows)
	for i := range degree {
		for _, j := range offDiagonal(a, i) {
			degree[i]++
			degree[j]++
		}
	}
	return degree
}

func offDiagonal(a *linalg.Sparse, i int) []int { return a.Columns[a.RowStart[i] : a.RowStart[i+1]-1] }

// denseRows picks the k fullest rows for the border. If the next has d entries, the band that remains is at least
// (d − k)/2 wide and the border adds k, so k minimises k + d.
func denseRows(degree []int) []int {
	if len(degree) == 0 {
		return nil
	}
	fullest := slices.Max(degree)
	rowsWith := make([]int, fullest+1)
	for _, d := range degree {
		rowsWith[d]++
	}
	limit, least, above := fullest, fullest, 0
	for d := fullest; d >= 0; d-- {
		if rowsWith[d] > 0 && above+d < least {
			limit, least = d, above+d
		}
		above += rowsWith[d]
	}
	var rows []int
	for i, d := range degree {
		if d > limit {
			rows = append(rows, i)
		}
	}
	return rows
}

func givenOrder(a *linalg.Sparse, _ []int, inBorder []bool) []int {
	rows := make([]int, 0, a.Rows)
	for i, skip := range inBorder {
		if !skip {
			rows = append(rows, i)
		}
	}
	return rows
}

// reverseCuthillMcKee numbers each connected part breadth first from one of its far ends, then reverses the whole
// (George and Liu, Computer Solution of Large Sparse Positive Definite Systems, 1981, chapter 4).
func reverseCuthillMcKee(a *linalg.Sparse, degree []int, inBorder []bool) []int {
	g := newGraph(a, degree)
	seen := slices.Clone(inBorder)
	rows := make([]int, 0, a.Rows)
	for root := range a.Rows {
		for depth := 0; !seen[root]; {
			part, lastLevel, levels := g.breadthFirst(rows[len(rows):], root, seen)
			if levels <= depth {
				rows = rows[:len(rows)+len(part)]
				break
			}
			for _, i := range part {
				seen[i] = false
			}
			root, depth = slices.MinFunc(lastLevel, g.byDegree), levels
		}
	}
	slices.Reverse(rows)
	return rows
}

// graph lists the neighbours of row i from start[i] to start[i+1].
type graph struct {
	start      []int
	neighbours []int32
}

func newGraph(a *linalg.Sparse, degree []int) graph {
	start := make([]int, a.Rows+1)
	for i, d := range degree {
		start[i+1] = start[i] + d
	}
	neighbours, next := make([]int32, start[a.Rows]), slices.Clone(start)
	for i := range a.Rows {
		for _, j := range offDiagonal(a, i) {
			neighbours[next[i]], neighbours[next[j]] = int32(j), int32(i)
			next[i]++
			next[j]++
		}
	}
	return graph{start, neighbours}
}

func (g graph) byDegree(i, j int) int {
	return cmp.Or((g.start[i+1]-g.start[i])-(g.start[j+1]-g.start[j]), i-j)
}

// breadthFirst appends to the empty queue the unseen rows that root reaches, the sparser neighbours first.
func (g graph) breadthFirst(queue []int, root int, seen []bool) (part, lastLevel []int, levels int) {
	queue, seen[root] = append(queue, root), true
	for done := 0; done < len(queue); levels++ {
		lastLevel, done = queue[done:], len(queue)
		for _, i := range lastLevel {
			before := len(queue)
			for _, j := range g.neighbours[g.start[i]:g.start[i+1]] {
				if !seen[j] {
					queue, seen[j] = append(queue, int(j)), true
				}
			}
			slices.SortFunc(queue[before:], g.byDegree)
		}
	}
	return queue, lastLevel, levels
}
