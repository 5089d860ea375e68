package ordering

import "math/bits"

// A node of the quotient graph is first a variable, which stands for rows with equal patterns, and after its
// elimination an element, which stands for the clique of its neighbours.
type node struct {
	// The node's list lies in the pool. A variable lists its elements and then its neighbours, an element its variables.
	start            int
	length, elements int32
	// weight is the number of rows of a variable, and 0 for any other node.
	weight int32
	// degree bounds the weight of a variable's neighbours. For an element it is the weight of its variables.
	degree int32
	// seen is the last step at which a variable was in the pivot's clique, or an element met it and had outside set.
	seen, outside int32
	// next and previous link the variables of one degree. Within the clique they are the next of equal hash, and the hash.
	next, previous int32
}

// quotient is the graph of a partly eliminated matrix, in no more memory than the original.
type quotient struct {
	nodes []node
	pool  []int32
	// first holds a variable of each degree, and none is below least.
	first []int32
	least int32
	// twin links the rows of each variable in a ring.
	twin    []int32
	buckets []int32
	// listed[u] equals comparison when u is in the list with which others are being compared.
	listed     []int
	comparison int

	order []int32
	step  int32
	work  int
}

func newQuotient(g Graph) *quotient {
	n := g.Len()
	q := &quotient{
		nodes: make([]node, n), pool: append(make([]int32, 0, len(g.adjacent)*3/2+2*n), g.adjacent...),
		first: filled(n+1, none), twin: make([]int32, n), buckets: filled(1<<min(bits.Len(uint(n)), 14), none),
		listed: make([]int, n), order: make([]int32, 0, n),
	}
	for v := range int32(n) {
		degree := int32(len(g.Neighbours(v)))
		q.nodes[v] = node{start: g.start[v], length: degree, weight: 1, degree: degree}
		q.twin[v] = v
		q.link(v)
	}
	return q
}

func (q *quotient) list(v int32) []int32 {
	n := &q.nodes[v]
	return q.pool[n.start : n.start+int(n.length)]
}

// remove ends a variable that was merged or eliminated, or an element that was absorbed.
func (q *quotient) remove(v int32) {
	n := &q.nodes[v]
	n.length, n.weight, n.degree, n.outside = 0, 0, 0, 0
}

// emit appends the rows of a variable to the order.
func (q *quotient) emit(v int32) {
	q.order = append(q.order, v)
	for u := q.twin[v]; u != v; u = q.twin[u] {
		q.order = append(q.order, u)
	}
}

// makeRoom lets the pool take count more entries without moving, by dropping the dead lists if need be.
func (q *quotient) makeRoom(count int) {
	if len(q.pool)+count <= cap(q.pool) {
		return
	}
	pool := make([]int32, 0, cap(q.pool))
	for v := range q.nodes {
		list := q.list(int32(v))
		q.nodes[v].start = len(pool)
		pool = append(pool, list...)
	}
	q.pool = pool
}

func (q *quotient) link(v int32) {
	n := &q.nodes[v]
	n.previous, n.next = none, q.first[n.degree]
	if n.next != none {
		q.nodes[n.next].previous = v
	}
	q.first[n.degree] = v
	q.least = min(q.least, n.degree)
}

func (q *quotient) unlink(v int32) {
	n := &q.nodes[v]
	if n.next != none {
		q.nodes[n.next].previous = n.previous
	}
	if n.previous != none {
		q.nodes[n.previous].next = n.next
	} else {
		q.first[n.degree] = n.next
	}
}

// takeLeast unlinks and returns a variable of the least degree.
func (q *quotient) takeLeast() int32 {
	for q.first[q.least] == none {
		q.least++
	}
	v := q.first[q.least]
	q.unlink(v)
	return v
}
