package schedule

import "slices"

// link is one connection, with the messages on their way in each direction.
type link struct {
	process *process
	handle  *Worker[*chore]
	up      []request
	down    []response
	// A broken link carries nothing more. Either end may notice late, or never.
	broken, closed, draining bool
	leases                   map[uint64]*chore // as the coordinator should see them
}

// request with nothing set is a heartbeat.
type request struct {
	finished, released uint64
	drain, leave       bool
}

type response struct {
	Order[*chore]
	acknowledged uint64
}

func (h *history) linkOf(w *Worker[*chore]) *link {
	return h.links[slices.IndexFunc(h.links, func(l *link) bool { return l.handle == w })]
}

func (h *history) join(p *process, offer Offer, leases map[uint64]*chore) *link {
	if i := slices.IndexFunc(h.links, func(l *link) bool { return l.process == p }); i >= 0 {
		h.seen["replaced"]++
		h.s.Left(h.links[i].handle)
		h.close(h.links[i])
	}
	l := &link{process: p, handle: h.s.Join(offer), leases: leases, draining: offer.Slots == 0}
	h.links = append(h.links, l)
	for _, held := range offer.Held {
		leases[held.Number].team.home = nil // it may stay here, or where it has gone meanwhile
	}
	return l
}

func (h *history) close(l *link) {
	l.broken, l.closed, h.links = true, true, without(h.links, l)
}

// lose is the coordinator finding a worker gone.
func (h *history) lose(l *link) {
	id, found := h.s.Lost(l.handle)
	h.close(l)
	if !l.process.poisoned {
		h.accidents++
	}
	if l.draining {
		if h.seen["lost draining"]++; found {
			h.Fatalf("a draining worker cost task %s its life", id)
		}
		return
	}
	for _, c := range l.leases {
		if c.losses++; !found || c.ID != id {
			continue
		}
		if h.seen["given up"]++; c.ended || c.losses < MaxAttempts || len(l.leases) > 1 {
			h.Fatalf("task %s is given up after %d losses, the last with %d leases", id, c.losses, len(l.leases))
		}
		c.ended, h.unwritten = true, append(h.unwritten, write{chore: c, givenUp: true})
	}
}

// receive is the coordinator reading what one connection has brought.
func (h *history) receive(l *link) {
	if l.broken {
		if h.oneIn(3) {
			h.lose(l)
		}
		return
	}
	count := min(len(l.up), 1+h.rand.IntN(8))
	for _, m := range l.up[:count] {
		h.s.Heard(l.handle)
		switch {
		case m.leave:
			h.s.Left(l.handle)
			h.close(l)
			return
		case m.drain:
			l.draining = true
			h.s.Resized(l.handle, 0)
		case m.released != 0:
			delete(l.leases, m.released)
			h.s.Released(l.handle, m.released)
		case m.finished != 0:
			h.finish(l, m.finished)
		}
	}
	l.up = l.up[count:]
}

func (h *history) finish(l *link, number uint64) {
	c := l.leases[number]
	delete(l.leases, number)
	wanted := !c.ended && !c.stored && !c.cancelled
	if t := h.s.tasks[c.ID]; t != nil && (t.lease == nil || t.lease.worker != l.handle) {
		h.seen["late result counts"]++
	}
	id, first := h.s.Finished(l.handle, number, c.seconds)
	if id != c.ID || first != wanted {
		h.Fatalf("the result of task %s is taken for %s; it counts: %v, want %v", c.ID, id, first, wanted)
	}
	w := write{from: l, lease: number}
	if first {
		c.ended, w.chore = true, c
	} else if !c.cancelled {
		h.seen["repeated result"]++
	}
	h.unwritten = append(h.unwritten, w)
}

// send checks an order and puts it on its way.
func (h *history) send(order Order[*chore]) {
	l := h.linkOf(order.Worker)
	h.seen["recall"] += len(order.Recall)
	for _, grant := range order.Grants {
		c := grant.Payload
		h.trace = append(h.trace, h.steps, l.process.offer.Instance, c.ID)
		switch {
		case c.ended || c.stored || c.cancelled || l.draining || l.leases[grant.Number] != nil:
			h.Fatalf("task %s should not be leased, or not here", c.ID)
		case slices.ContainsFunc(c.abilities, func(a string) bool { return !slices.Contains(l.process.offer.Abilities, a) }):
			h.Fatalf("task %s needs %v, and went to a worker with %v", c.ID, c.abilities, l.process.offer.Abilities)
		case grant.Attempt > c.losses+1:
			h.Fatalf("task %s is at attempt %d after %d losses", c.ID, grant.Attempt, c.losses)
		}
		l.leases[grant.Number] = c
		h.checkTeam(c, l, grant.Attempt)
	}
	l.down = append(l.down, response{Order: order})
}

// checkTeam holds a team to its worker, until that goes or drains. Only a last attempt may run elsewhere.
func (h *history) checkTeam(c *chore, l *link, attempt int) {
	t := c.team
	if t.added == 1 || attempt >= MaxAttempts {
		return
	}
	if t.home != nil && t.home != l {
		if h.seen["team moved"]++; !t.home.closed && !t.home.draining {
			h.Fatalf("task %s has left its team for no reason", c.ID)
		}
	}
	t.home = l
}
