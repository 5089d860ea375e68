package ordering

// MinimumDegree returns the approximate minimum degree order (Amestoy, Davis and Duff, SIAM Journal on Matrix
// Analysis 17, 1996).
func MinimumDegree(g Graph, checkpoint func()) []int32 {
	return denseLast(g, func(g Graph) []int32 { return minimumDegree(g, checkpoint) })
}

// checkpointWork is the number of list entries that are visited between checkpoints.
const checkpointWork = 1 << 18

func minimumDegree(g Graph, checkpoint func()) []int32 {
	q := newQuotient(g)
	for len(q.order) < g.Len() {
		pivot := q.takeLeast()
		q.emit(pivot)
		clique := q.formElement(pivot)
		q.measureElements(clique)
		for _, v := range clique {
			q.updateVariable(v, pivot)
		}
		q.mergeTwins(clique)
		q.finishElement(pivot, clique)
		if q.work > checkpointWork {
			q.work = 0
			checkpoint()
		}
	}
	return q.order
}

// formElement turns the pivot into an element, and returns its variables: the pivot's neighbours and the variables
// of its elements, which the new one absorbs.
func (q *quotient) formElement(pivot int32) []int32 {
	p := &q.nodes[pivot]
	q.makeRoom(int(p.degree))
	q.step++
	p.seen = q.step
	start := len(q.pool)
	list := q.list(pivot)
	for _, e := range list[:p.elements] {
		q.addToClique(q.list(e))
		q.remove(e)
	}
	q.addToClique(list[p.elements:])
	p.start, p.length, p.weight = start, int32(len(q.pool)-start), 0
	return q.pool[start:]
}

func (q *quotient) addToClique(variables []int32) {
	for _, v := range variables {
		if n := &q.nodes[v]; n.weight > 0 && n.seen != q.step {
			n.seen = q.step
			q.unlink(v)
			q.pool = append(q.pool, v)
		}
	}
}

// measureElements finds, for each element that meets the clique, the weight of its variables outside the clique.
func (q *quotient) measureElements(clique []int32) {
	for _, v := range clique {
		n := &q.nodes[v]
		for _, e := range q.list(v)[:n.elements] {
			element := &q.nodes[e]
			if element.seen != q.step {
				element.seen, element.outside = q.step, element.degree
			}
			element.outside -= n.weight
		}
		q.work += int(n.length)
	}
}

// updateVariable drops from the list of v what the pivot's element covers, adds that element, and bounds the degree
// of v outside the clique. A variable with nothing outside causes no fill, and is eliminated with the pivot.
func (q *quotient) updateVariable(v, pivot int32) {
	n, list := &q.nodes[v], q.list(v)
	kept, degree, hash := int32(0), 0, uint32(0)
	for _, e := range list[:n.elements] {
		element := &q.nodes[e]
		if element.outside <= 0 {
			q.remove(e)
			continue
		}
		degree += int(element.outside)
		hash += uint32(e)
		list[kept] = e
		kept++
	}
	elements := kept
	for _, u := range list[n.elements:] {
		if other := &q.nodes[u]; other.weight > 0 && other.seen != q.step {
			degree += int(other.weight)
			hash += uint32(u)
			list[kept] = u
			kept++
		}
	}
	if kept == 0 {
		q.emit(v)
		q.remove(v)
		return
	}
	// There is room for one more, since v has lost the pivot as a neighbour or one of the pivot's elements.
	list[kept] = list[elements]
	list[elements] = list[0]
	list[0] = pivot
	n.elements, n.length = elements+1, kept+1
	n.degree = int32(min(int(n.degree), degree))
	n.previous = int32(hash & uint32(len(q.buckets)-1))
	n.next = q.buckets[n.previous]
	q.buckets[n.previous] = v
}

// mergeTwins joins the variables of the clique that have equal lists, and so equal hashes.
func (q *quotient) mergeTwins(clique []int32) {
	for _, member := range clique {
		if q.nodes[member].weight == 0 {
			continue
		}
		bucket := &q.buckets[q.nodes[member].previous]
		for v := *bucket; v != none && q.nodes[v].next != none; v = q.nodes[v].next {
			q.absorbTwinsOf(v)
		}
		*bucket = none
	}
}

// absorbTwinsOf merges into v its twins among the variables that follow it in its bucket.
func (q *quotient) absorbTwinsOf(v int32) {
	n := &q.nodes[v]
	q.comparison++
	for _, u := range q.list(v) {
		q.listed[u] = q.comparison
	}
	for link := &n.next; *link != none; {
		u := *link
		other := &q.nodes[u]
		if other.length != n.length || other.elements != n.elements || !q.allListed(q.list(u)) {
			link = &other.next
			continue
		}
		*link = other.next
		n.weight += other.weight
		q.twin[u], q.twin[v] = q.twin[v], q.twin[u]
		q.remove(u)
	}
}

func (q *quotient) allListed(list []int32) bool {
	for _, u := range list {
		if q.listed[u] != q.comparison {
			return false
		}
	}
	return true
}

// finishElement gives the remaining variables of the clique their new degrees.
func (q *quotient) finishElement(pivot int32, clique []int32) {
	kept, weight := clique[:0], int32(0)
	for _, v := range clique {
		if q.nodes[v].weight > 0 {
			kept = append(kept, v)
			weight += q.nodes[v].weight
		}
	}
	remaining := len(q.nodes) - len(q.order)
	for _, v := range kept {
		n := &q.nodes[v]
		n.degree = int32(min(int(n.degree)+int(weight), remaining)) - n.weight
		q.link(v)
	}
	p := &q.nodes[pivot]
	q.pool = q.pool[:p.start+len(kept)]
	p.length, p.degree = int32(len(kept)), weight
}
