package ldl

import "github.com/optsweep/optsweep/kernels/internal/ordering"

const none = -1

// columnTree is the elimination tree under some order, numbered so that each subtree is a run that ends in its root.
type columnTree struct {
	// order[j] is the row of the matrix that becomes column j of L.
	order []int32
	// parent[j] is the first row below the diagonal in column j, and count[j] the column's entries with the diagonal.
	parent, count []int32
}

// newColumnTree takes time nearly proportional to the graph, however large L is.
func newColumnTree(g ordering.Graph, order []int32, checkpoint func()) columnTree {
	t := columnTree{order, eliminationTree(g, order), make([]int32, len(order))}.postordered()
	checkpoint()
	t.countColumns(g)
	checkpoint()
	return t
}

// postordered returns the same tree, renumbered so that each subtree is a run.
func (t columnTree) postordered() columnTree {
	n, place := len(t.order), postorder(t.parent)
	sorted := columnTree{make([]int32, n), filled(n, none), make([]int32, n)}
	for old, j := range place {
		sorted.order[j], sorted.count[j] = t.order[old], t.count[old]
		if p := t.parent[old]; p != none {
			sorted.parent[j] = place[p]
		}
	}
	return sorted
}

// eliminationTree is the algorithm of Liu (ACM Transactions on Mathematical Software 12, 1986).
func eliminationTree(g ordering.Graph, order []int32) (parent []int32) {
	place := inverse(order)
	parent, ancestor := filled(len(order), none), filled(len(order), none)
	for k, v := range order {
		i := int32(k)
		for _, u := range g.Neighbours(v) {
			for j := place[u]; j < i; {
				above := ancestor[j]
				ancestor[j] = i
				if above == none {
					parent[j] = i
					break
				}
				j = above
			}
		}
	}
	return parent
}

// postorder returns the places of the nodes of a forest, whose parents follow their children, in a postorder.
func postorder(parent []int32) (place []int32) {
	size := filled(len(parent), 1)
	for j, p := range parent {
		if p != none {
			size[p] += size[j]
		}
	}
	// Subtrees are placed from the back. free[j] is the end of the room that is left for the children of j.
	place, free := make([]int32, len(parent)), make([]int32, len(parent))
	freeForRoots := int32(len(parent))
	for j := len(parent) - 1; j >= 0; j-- {
		end := &freeForRoots
		if parent[j] != none {
			end = &free[parent[j]]
		}
		place[j], free[j] = *end-1, *end-1
		*end -= size[j]
	}
	return place
}

// countColumns follows Gilbert, Ng and Peyton (SIAM Journal on Matrix Analysis 15, 1994). Row i of L is the union of
// the paths from the entries of row i of A up to i. With +1 on each entry, −1 where its path meets that of the entry
// before, and −1 above i, the sum over the subtree of j is 1 if j is in that union, and else 0.
func (t *columnTree) countColumns(g ordering.Graph) {
	n := len(t.order)
	place, previous := inverse(t.order), filled(n, none)
	// above leads from a finished column towards its lowest unfinished ancestor.
	above := filled(n, none)
	for k, v := range t.order {
		j := int32(k)
		if previous[j] == none {
			t.count[j]++
		}
		for _, u := range g.Neighbours(v) {
			if i := place[u]; i > j {
				t.count[j]++
				if previous[i] != none {
					t.count[root(above, previous[i])]--
				}
				previous[i] = j
			}
		}
		if p := t.parent[j]; p != none {
			t.count[p] += t.count[j] - 1
			above[j] = p
		}
	}
}

// root follows the links from j to their end, and shortens the path.
func root(above []int32, j int32) int32 {
	end := j
	for above[end] != none {
		end = above[end]
	}
	for j != end {
		next := above[j]
		above[j] = end
		j = next
	}
	return end
}

// cost returns the entries of L and the floating-point operations that compute them.
func (t columnTree) cost() (entries, operations float64) {
	for _, count := range t.count {
		entries += float64(count)
		operations += float64(float64(count) * float64(count))
	}
	return entries, operations
}

func inverse(order []int32) []int32 {
	place := make([]int32, len(order))
	for k, v := range order {
		place[v] = int32(k)
	}
	return place
}

func filled(n int, value int32) []int32 {
	s := make([]int32, n)
	for i := range s {
		s[i] = value
	}
	return s
}
