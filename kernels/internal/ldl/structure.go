package ldl

import "slices"

// structure says where each number goes in the front of each supernode, when no pivot is delayed.
type structure struct {
	// Column j of the reordered matrix has the entries from columnStart[j] up to columnStart[j+1].
	columnStart []int32
	entries     []entry
	// The rows under supernode k are those from belowStart[k] up to belowStart[k+1] of below, and inParent holds
	// their places in the parent's front.
	belowStart      []int
	below, inParent []int32
}

// An entry of the matrix has an index in its values and a row in its front.
type entry struct{ source, row int32 }

func newStructure(p *Plan) structure {
	var s structure
	s.sortEntries(p)
	n := len(p.order)
	s.belowStart = make([]int, len(p.nodes)+1)
	s.below, s.inParent = make([]int32, 0, int(p.rows)-n), make([]int32, int(p.rows)-n)
	seenBy, place := filled(n, none), make([]int32, n)
	var waiting []int
	for k, node := range p.nodes {
		if k%1024 == 0 || node.below > longFront {
			p.checkpoint()
		}
		end := node.first + node.columns
		add := func(i int32) {
			if i >= end && seenBy[i] != int32(k) {
				seenBy[i] = int32(k)
				s.below = append(s.below, i)
			}
		}
		own := s.entries[s.columnStart[node.first]:s.columnStart[end]]
		for _, e := range own {
			add(e.row)
		}
		others := len(waiting)
		for others > 0 && p.nodes[waiting[others-1]].parent == int32(k) {
			others--
			for _, i := range s.rowsBelow(waiting[others]) {
				add(i)
			}
		}
		s.belowStart[k+1] = len(s.below)
		slices.Sort(s.rowsBelow(k))

		for j := range node.columns {
			place[node.first+j] = j
		}
		for r, i := range s.rowsBelow(k) {
			place[i] = node.columns + int32(r)
		}
		for e := range own {
			own[e].row = place[own[e].row]
		}
		for _, child := range waiting[others:] {
			for r := s.belowStart[child]; r < s.belowStart[child+1]; r++ {
				s.inParent[r] = place[s.below[r]]
			}
		}
		waiting = append(waiting[:others], k)
	}
	return s
}

func (s *structure) rowsBelow(k int) []int32 { return s.below[s.belowStart[k]:s.belowStart[k+1]] }

// sortEntries lists the reordered lower triangle by columns.
func (s *structure) sortEntries(p *Plan) {
	a, place := p.pattern, inverse(p.order)
	start := make([]int32, a.Rows+2)
	for i, pi := range place {
		for _, j := range a.Columns[a.RowStart[i]:a.RowStart[i+1]] {
			start[min(pi, place[j])+2]++
		}
	}
	for j := range a.Rows {
		start[j+2] += start[j+1]
	}
	s.entries = make([]entry, len(a.Columns))
	for i, pi := range place {
		for k := a.RowStart[i]; k < a.RowStart[i+1]; k++ {
			pj := place[a.Columns[k]]
			next := &start[min(pi, pj)+1]
			s.entries[*next] = entry{int32(k), max(pi, pj)}
			*next++
		}
	}
	s.columnStart = start[:a.Rows+1]
}
