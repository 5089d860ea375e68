package lq

import "slices"

// Schedule is the plan of a frontal factorisation, made once from a pattern.
//
// Step k takes row order[k], after the variables that no earlier row uses have entered the front. A variable holds
// a track from then until its last row; a dense row holds one throughout, and comes last.
type Schedule struct {
	// Tracks is the most tracks in use at once. With few degrees of freedom it is about the bandwidth plus the number
	// of dense rows and columns.
	Tracks int
	// Work estimates the multiplications of a factorisation, and Storage counts the numbers that it keeps, when
	// every row that can be independent is.
	Work, Storage float64
	// DenseColumns lists the variables that appear in many rows, which are usually a model's parameters.
	DenseColumns []int

	order []int
	// The steps from firstDense on take the dense rows, which hold the tracks from 0 up.
	firstDense int
	// entering lists the variables in the order of entry; those of step k start at enterStart[k]. The ones that
	// no row uses come after the last step.
	entering, enterStart []int
	// track gives each variable's. Those that no sparse row uses share one that is never read.
	track []int
	// reads[readStart[k]:readStart[k+1]] are the tracks of the variables in step k's row, or a dense row's own.
	readStart []int
	reads     []int32
	// shares[shareStart[j]:shareStart[j+1]] are the entries of variable j in the dense rows.
	shareStart []int
	shares     []share
}

// share is one entry of a dense row: the row's track, and the entry's place among the Jacobian's values.
type share struct{ track, entry int }

func newSchedule(g *graph, v view, sparseRows []int) *Schedule {
	s := &Schedule{
		order: slices.Concat(sparseRows, v.rows(true)), firstDense: len(sparseRows),
		entering: make([]int, 0, g.Cols), enterStart: make([]int, 1, g.Rows+1), track: make([]int, g.Cols),
	}
	for j, dense := range v.denseColumn {
		if dense {
			s.DenseColumns = append(s.DenseColumns, j)
		}
	}
	s.assignTracks(g)

	front := 0
	for k := range s.order {
		front += len(s.enteringAt(k))
		// Dependent rows leave the front wider than this count shows, by about as much as there are tracks.
		s.Work += float64(2 * float64(max(front, s.Tracks/2)*s.Tracks))
		if front > 0 {
			s.Storage += float64(stepHeader + front + s.Tracks)
			front--
		}
	}
	return s
}

func (s *Schedule) enteringAt(step int) []int {
	return s.entering[s.enterStart[step]:s.enterStart[step+1]]
}

func (s *Schedule) unused() []int { return s.entering[s.enterStart[len(s.order)]:] }

func (s *Schedule) assignTracks(g *graph) {
	const never = -1
	lastUse := slices.Repeat([]int{never}, g.Cols)
	for k, row := range s.order[:s.firstDense] {
		for _, j := range g.columnsOf(row) {
			lastUse[j] = k
		}
	}
	s.Tracks = len(s.order) - s.firstDense
	var free []int
	take := func() (track int) {
		if last := len(free) - 1; last >= 0 {
			track, free = free[last], free[:last]
			return track
		}
		s.Tracks++
		return s.Tracks - 1
	}
	entered := make([]bool, g.Cols)
	unread := never
	for k, row := range s.order {
		for _, j := range g.columnsOf(row) {
			if entered[j] {
				continue
			}
			entered[j], s.entering = true, append(s.entering, j)
			if k < s.firstDense {
				s.track[j] = take()
				continue
			}
			if unread == never {
				unread = take()
			}
			s.track[j] = unread
		}
		s.enterStart = append(s.enterStart, len(s.entering))
		for _, j := range g.columnsOf(row) {
			if lastUse[j] == k {
				free = append(free, s.track[j])
			}
		}
	}
	for j, in := range entered {
		if !in {
			s.entering = append(s.entering, j)
		}
	}
}

func (s *Schedule) listReads(g *graph) {
	s.readStart, s.reads = make([]int, 1, g.Rows+1), make([]int32, 0, len(g.Columns))
	for k, row := range s.order {
		if k >= s.firstDense {
			s.reads = append(s.reads, int32(k-s.firstDense))
		} else {
			for _, j := range g.columnsOf(row) {
				s.reads = append(s.reads, int32(s.track[j]))
			}
		}
		s.readStart = append(s.readStart, len(s.reads))
	}
}

func (s *Schedule) listShares(g *graph) {
	denseRows := s.order[s.firstDense:]
	if len(denseRows) == 0 {
		return
	}
	s.shareStart = make([]int, g.Cols+1)
	for _, row := range denseRows {
		for _, j := range g.columnsOf(row) {
			s.shareStart[j+1]++
		}
	}
	for j := range g.Cols {
		s.shareStart[j+1] += s.shareStart[j]
	}
	s.shares = make([]share, s.shareStart[g.Cols])
	next := slices.Clone(s.shareStart)
	for track, row := range denseRows {
		for e, j := range g.columnsOf(row) {
			s.shares[next[j]] = share{track, g.RowStart[row] + e}
			next[j]++
		}
	}
}

func (s *Schedule) sharesOf(variable int) []share {
	if s.shares == nil {
		return nil
	}
	return s.shares[s.shareStart[variable]:s.shareStart[variable+1]]
}
