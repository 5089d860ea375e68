package coordinator

// A row that waits for its result takes about a kilobyte, so rows are expanded only a little ahead of the workers.
const (
	// So many rows of all sweeps may be waiting for each slot, up to maxAhead, before the rest stay unexpanded. A slot
	// cannot finish that many between two commits, and more would only crowd the processor's caches.
	aheadPerSlot = 1 << 12
	maxAhead     = 1 << 16
	// leastAhead is how many rows of one sweep with the same needs may wait even so, besides one for each slot up to
	// mostSlots. Otherwise tasks that no worker can run would hold up all the others.
	leastAhead = 1 << 7
	mostSlots  = 1 << 11
)

// lookAhead decides which rows to expand. Sweeps share the limit equally, but one that came early keeps what it took
// until those rows finish. So each cursor also has a reserve, which grows with the rows that it has finished, up to
// an equal share of as many again. Tasks that cannot run thus never take more than the limit.
type lookAhead struct {
	waiting int // rows of all jobs

	// These are set for each round.
	limit, jobShare, cursorShare, reserve int
}

// divide sets the shares.
func (a *lookAhead) divide(jobs []*job, slots int) {
	unexpanded, cursors := 0, 0
	a.waiting = 0
	for _, j := range jobs {
		a.waiting += j.waiting
		cursors += len(j.cursors)
		if len(j.cursors) > 0 {
			unexpanded++
		}
	}
	a.limit = maxAhead // workers that have yet to come are started by the size of the backlog
	if slots > 0 {
		a.limit = min(maxAhead, aheadPerSlot*(slots+2))
	}
	a.jobShare, a.cursorShare = a.limit/max(1, unexpanded), a.limit/max(1, cursors)
	a.reserve = leastAhead + min(slots, mostSlots)
}

// next returns the job's cursor whose team should be expanded now, or nil if none should.
func (a *lookAhead) next(j *job) (best *cursor) {
	hasRoom := a.waiting < a.limit && j.waiting < a.jobShare
	for _, c := range j.cursors {
		hasReserve := c.waiting < a.reserve+min(c.finished, a.cursorShare)
		if (hasRoom || hasReserve) && (best == nil || c.ahead[0].class > best.ahead[0].class) {
			best = c
		}
	}
	return best
}

func (a *lookAhead) expandable(j *job) bool { return a.next(j) != nil }

// await counts a row that waits for its result.
func (a *lookAhead) await(c *cursor) {
	c.waiting++
	c.job.waiting++
	a.waiting++
}

// finish counts a row that has got its result.
func (a *lookAhead) finish(c *cursor) {
	c.finished++
	c.waiting--
	c.job.waiting--
	a.waiting--
}
