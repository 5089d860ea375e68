package ordering

// A vertex is on side 0, on side 1 or in the separator. No edge joins the two sides.
const separator = 2

// partition improves a separator by the moves of Fiduccia and Mattheyses (1982). A vertex leaves the separator for one
// side, which draws its neighbours on the other side into it.
type partition struct {
	weighted
	side   []uint8
	weight [3]int
	// members holds the separator's vertices, and during a pass some that have left it.
	members []int32
	// gain is by how much the separator gets lighter when a member leaves.
	gain  []int32
	queue moveQueue
	log   []sideChange
}

type sideChange struct {
	vertex int32
	from   uint8
}

func refined(g weighted, side []uint8) *partition {
	p := &partition{weighted: g, side: side, gain: make([]int32, g.Len())}
	for v, s := range side {
		p.weight[s] += int(g.size[v])
		if s == separator {
			p.members = append(p.members, int32(v))
		}
	}
	to := uint8(0)
	if p.weight[1] < p.weight[0] {
		to = 1
	}
	const mostPasses = 20
	for pass, fruitless := 0, 0; pass < mostPasses && fruitless < 2; pass++ {
		fruitless++
		if p.pass(to) {
			fruitless = 0
		}
		to = 1 - to
	}
	return p
}

// cost is the separator's weight over the product of the sides' weights, which a balanced split makes large.
func (p *partition) cost() float64 {
	return float64(p.weight[separator]+1) / (float64(p.weight[0]+1) * float64(p.weight[1]+1))
}

// pass moves vertices to one side, the best first, also through worse partitions, and returns to the best that it met.
// It reports whether that is better than the first.
func (p *partition) pass(to uint8) bool {
	const heaviestShare = 0.67
	p.queue.reset()
	p.log = p.log[:0]
	for _, v := range p.members {
		p.enqueue(v, 1-to)
	}
	least, kept, patience := p.cost(), 0, min(3*len(p.members), 600)
	for since := 0; since < patience && len(p.queue.heap) > 0; {
		next := p.queue.pop()
		if p.side[next.vertex] != separator || p.gain[next.vertex] != next.gain {
			continue
		}
		if float64(p.weight[to]+int(p.size[next.vertex])) > heaviestShare*float64(p.total) {
			break
		}
		p.move(next.vertex, to)
		since++
		if cost := p.cost(); cost < least {
			least, kept, since = cost, len(p.log), 0
		}
	}
	for k := len(p.log) - 1; k >= kept; k-- {
		p.place(p.log[k].vertex, p.log[k].from)
	}
	members := p.members[:0]
	for _, v := range p.members {
		if p.side[v] == separator {
			members = append(members, v)
		}
	}
	p.members = members
	return kept > 0
}

func (p *partition) move(v int32, to uint8) {
	other := 1 - to
	p.log = append(p.log, sideChange{v, separator})
	p.place(v, to)
	for _, u := range p.Neighbours(v) {
		if p.side[u] != other {
			continue
		}
		p.log = append(p.log, sideChange{u, other})
		p.place(u, separator)
		p.members = append(p.members, u)
		p.enqueue(u, other)
		for _, member := range p.Neighbours(u) {
			if p.side[member] == separator {
				p.gain[member] += p.size[u]
				p.queue.push(member, p.gain[member])
			}
		}
	}
}

func (p *partition) place(v int32, side uint8) {
	p.weight[p.side[v]] -= int(p.size[v])
	p.weight[side] += int(p.size[v])
	p.side[v] = side
}

func (p *partition) enqueue(v int32, other uint8) {
	gain := p.size[v]
	for _, u := range p.Neighbours(v) {
		if p.side[u] == other {
			gain -= p.size[u]
		}
	}
	p.gain[v] = gain
	p.queue.push(v, gain)
}

// moveQueue is a binary heap that gives the greatest gain first, and among equals the newest.
type moveQueue struct {
	heap   []queuedMove
	pushed int32
}

type queuedMove struct{ vertex, gain, age int32 }

func (m queuedMove) before(other queuedMove) bool {
	return m.gain > other.gain || m.gain == other.gain && m.age > other.age
}

func (q *moveQueue) reset() { q.heap, q.pushed = q.heap[:0], 0 }

func (q *moveQueue) push(v, gain int32) {
	m, at := queuedMove{v, gain, q.pushed}, len(q.heap)
	q.heap = append(q.heap, m)
	q.pushed++
	for ; at > 0 && m.before(q.heap[(at-1)/2]); at = (at - 1) / 2 {
		q.heap[at] = q.heap[(at-1)/2]
	}
	q.heap[at] = m
}

func (q *moveQueue) pop() queuedMove {
	last := len(q.heap) - 1
	top, m, at := q.heap[0], q.heap[last], 0
	for child := 1; child < last; child = 2*at + 1 {
		if child+1 < last && q.heap[child+1].before(q.heap[child]) {
			child++
		}
		if !q.heap[child].before(m) {
			break
		}
		q.heap[at], at = q.heap[child], child
	}
	q.heap[at] = m
	q.heap = q.heap[:last]
	return top
}
