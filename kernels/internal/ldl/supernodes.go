package ldl

// A supernode is a run of columns of L that are eliminated together, in one dense frontal matrix.
type supernode struct {
	// The columns start at first. below bounds the number of rows under them.
	first, columns, below int32
	parent                int32
}

func (s supernode) size() int { return int(s.columns + s.below) }

// manySiblings is the number of children from which chainSiblings acts.
const manySiblings = 8

// chainSiblings makes each of many wide children of a column the child of the next, with room for the whole pattern
// of the parent. Otherwise k dense rows under n columns would leave n blocks of k² numbers waiting for their parent.
func (t columnTree) chainSiblings() columnTree {
	n := len(t.parent)
	wide := func(j, p int32) bool { return p != none && 2*(t.count[j]-1) > t.count[p] }
	siblings, last := make([]int32, n), filled(n, none)
	for j, p := range t.parent {
		if wide(int32(j), p) {
			siblings[p]++
		}
	}
	chained := false
	for j := range int32(n) {
		if p := t.parent[j]; wide(j, p) && siblings[p] >= manySiblings {
			if last[p] != none {
				t.parent[last[p]] = j
			}
			last[p], t.count[j] = j, t.count[p]+1
			chained = true
		}
	}
	if chained {
		return t.postordered()
	}
	return t
}

// exactSupernodes joins each column to the next where their patterns are equal.
func (t columnTree) exactSupernodes() []supernode {
	owner, count := make([]int32, len(t.parent)), int32(0)
	for j := range int32(len(owner)) {
		if j == 0 || t.parent[j-1] != j || t.count[j-1] != t.count[j]+1 {
			count++
		}
		owner[j] = count - 1
	}
	nodes := make([]supernode, count)
	for j, k := range owner {
		s := &nodes[k]
		s.first = int32(j) - s.columns
		s.columns++
		s.below, s.parent = t.count[j]-1, none
		if t.parent[j] != none {
			s.parent = owner[t.parent[j]]
		}
	}
	return nodes
}

// worthMerging weighs, in rough processor cycles, the zeros that a merged front of some size would store and compute
// with against the cost of a separate front that passes a block of some size to its parent.
func worthMerging(zeros int64, size, passed int) bool {
	const perFront, perPassedEntry, perZero, productsPerCycle = 200, 1.5, 6, 16
	saved := perFront + float64(perPassedEntry*float64(triangle(passed)))
	return float64(zeros)*float64(perZero+size/productsPerCycle) <= saved
}

// supernodes merges children into their parents where that pays (Ashcraft and Grimes, ACM Transactions on
// Mathematical Software 15, 1989). It returns them in postorder, with the order that makes each one a run.
func (t columnTree) supernodes() (nodes []supernode, order []int32) {
	const thinRatio = 100
	t = t.chainSiblings()
	exact := t.exactSupernodes()
	columns, zeros := make([]int32, len(exact)), make([]int64, len(exact))
	into, kept := filled(len(exact), none), len(exact)
	for k, s := range exact {
		columns[k] += s.columns
		if s.parent == none {
			continue
		}
		parentSize := int(columns[s.parent]) + exact[s.parent].size()
		added := zeros[k] + int64(columns[k])*int64(parentSize-int(s.below))
		// Counting the parent's own zeros keeps it from growing step by step. A thin child is spared that, since
		// by itself it would do little but pass on a large block.
		counted := added + zeros[s.parent]
		if columns[k] <= s.below/thinRatio {
			counted = added
		}
		if worthMerging(counted, parentSize+int(columns[k]), int(s.below)) {
			into[k] = s.parent
			zeros[s.parent] += added
			columns[s.parent] += columns[k]
			kept--
		}
	}

	// What remains of a postorder is a postorder. From the back, the node that takes another is already placed.
	nodes, order = make([]supernode, kept), make([]int32, len(t.order))
	number, free := make([]int32, len(exact)), make([]int32, kept)
	end := int32(len(order))
	for k := len(exact) - 1; k >= 0; k-- {
		s := exact[k]
		if into[k] != none {
			number[k] = number[into[k]]
		} else {
			kept--
			number[k], free[kept] = int32(kept), end
			end -= columns[k]
			nodes[kept] = supernode{first: end, columns: columns[k], below: s.below, parent: none}
			if s.parent != none {
				nodes[kept].parent = number[s.parent]
			}
		}
		free[number[k]] -= s.columns
		copy(order[free[number[k]]:], t.order[s.first:][:s.columns])
	}
	return nodes, order
}

// triangle returns the number of entries in a lower triangle of n rows.
func triangle(n int) int { return n * (n + 1) / 2 }
