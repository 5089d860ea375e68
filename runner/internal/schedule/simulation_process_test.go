package schedule

import (
	"fmt"
	"slices"
)

// process is a worker that follows the protocol.
type process struct {
	h     *history
	offer Offer
	link  *link

	queued, running, unsaved   []holding
	frozen, draining, poisoned bool
}

type holding struct {
	number  uint64
	chore   *chore
	began   int // a step
	aborted bool
}

func (h *history) newProcess(offer Offer) {
	offer.Instance = fmt.Sprint(h.steps, "/", len(h.processes))
	h.processes = append(h.processes, &process{h: h, offer: offer})
}

// replace starts a new process on p's machine.
func (p *process) replace() {
	p.h.processes = without(p.h.processes, p)
	p.h.newProcess(p.offer)
}

func (p *process) die() {
	if p.link != nil {
		p.link.broken = true
	}
	p.replace()
}

func (p *process) send(m request) {
	if p.link != nil && !p.link.broken && !p.frozen {
		p.link.up = append(p.link.up, m)
	}
}

func (p *process) drain() {
	if !p.frozen {
		p.draining = true
		p.send(request{drain: true})
	}
}

func (p *process) act() {
	h := p.h
	switch {
	case p.frozen:
		p.frozen = !h.oneIn(40)
		return
	case p.draining && len(p.running)+len(p.unsaved) == 0:
		p.send(request{leave: true})
		p.replace()
		return
	case p.link == nil || p.link.broken && h.oneIn(3):
		p.connect()
	case len(p.running) > 0 && h.oneIn(2):
		if p.finish(h.rand.IntN(len(p.running))); p.poisoned {
			return
		}
	case !p.link.broken:
		count := min(len(p.link.down), 1+h.rand.IntN(8))
		for _, m := range p.link.down[:count] {
			p.obey(m)
		}
		p.link.down = p.link.down[count:]
	}
	p.release(func(holding) bool { return p.draining })
	p.start()
}

func (p *process) connect() {
	offer, leases := p.offer, map[uint64]*chore{}
	if p.draining {
		offer.Slots = 0
	}
	for _, l := range slices.Concat(p.unsaved, p.running) {
		offer.Held = append(offer.Held, Held{l.number, l.chore.ID, float64(p.h.steps-l.began) * TickSeconds / 10})
		leases[l.number] = l.chore
	}
	p.queued, p.link = nil, p.h.join(p, offer, leases)
	for _, l := range p.unsaved {
		p.send(request{finished: l.number})
	}
}

func (p *process) obey(m response) {
	for _, grant := range m.Grants {
		p.queued = append(p.queued, holding{number: grant.Number, chore: grant.Payload})
	}
	p.release(func(l holding) bool { return slices.Contains(m.Recall, l.number) || slices.Contains(m.Abort, l.number) })
	for i, l := range p.running {
		p.running[i].aborted = l.aborted || slices.Contains(m.Abort, l.number)
	}
	p.unsaved = slices.DeleteFunc(p.unsaved, func(l holding) bool {
		if c := l.chore; l.number == m.acknowledged && !c.stored && !c.cancelled {
			p.h.Fatalf("the result of task %s is acknowledged before it is stored", c.ID)
		}
		return l.number == m.acknowledged
	})
}

func (p *process) release(unwanted func(holding) bool) {
	p.queued = slices.DeleteFunc(p.queued, func(l holding) bool {
		if unwanted(l) {
			p.send(request{released: l.number})
		}
		return unwanted(l)
	})
}

func (p *process) start() {
	for ; len(p.queued) > 0 && len(p.running) < p.offer.Slots; p.queued = p.queued[1:] {
		p.queued[0].began = p.h.steps
		p.running = append(p.running, p.queued[0])
	}
	var memory int64
	for _, l := range p.running {
		memory += l.chore.memory
	}
	if p.offer.Memory > 0 && memory > p.offer.Memory {
		p.h.Fatalf("a worker with %d bytes runs tasks of %d", p.offer.Memory, memory)
	}
}

func (p *process) finish(i int) {
	l := p.running[i]
	switch p.running = slices.Delete(p.running, i, i+1); {
	case l.aborted:
		p.send(request{released: l.number})
	case l.chore.poison:
		p.poisoned = true
		p.die()
	default:
		p.unsaved = append(p.unsaved, l)
		p.send(request{finished: l.number})
	}
}
