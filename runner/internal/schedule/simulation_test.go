package schedule

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
)

// A history is a coordinator and some worker processes, joined by connections that delay messages and break. At each
// step a seeded choice picks what happens next, so any order of events can occur. The history keeps its own account
// of what must hold, apart from the scheduler's.
type history struct {
	t    *testing.T
	seed uint64
	rand *rand.Rand

	s         *Scheduler[*chore]
	chores    []*chore
	processes []*process
	links     []*link // those that the coordinator believes to be open
	unwritten []write // what the next commit stores and acknowledges
	steps     int
	accidents int // workers lost that no task killed
	trace     []any
	seen      map[string]int // how often each rare event has happened
}

// chore is a task of a history.
type chore struct {
	Task[*chore]
	abilities []string
	memory    int64
	seconds   float64
	poison    bool
	team      *team

	stored, givenUp, cancelled bool
	// These start afresh with the coordinator.
	ended  bool
	losses int
}

// team is chores that were added together.
type team struct {
	chores []*chore
	added  int   // to the present coordinator
	home   *link // where the last of them was sent
}

type write struct {
	chore   *chore // nil for a result that does not count
	givenUp bool
	from    *link
	lease   uint64
}

func (h *history) Helper() {}

func (h *history) Fatalf(format string, args ...any) {
	h.t.Fatalf("seed %d, step %d: %s", h.seed, h.steps, fmt.Sprintf(format, args...))
}

func pick[E any](h *history, from ...E) E { return from[h.rand.IntN(len(from))] }

func (h *history) oneIn(n int) bool { return h.rand.IntN(n) == 0 }

var (
	someAbilities = [][]string{nil, nil, nil, {"a"}, {"b"}, {"a", "b"}}
	someMemory    = []int64{0, 0, 1 << 30, 2 << 30, 4 << 30}
)

func (h *history) submit() {
	group := Group{Sweep: pick(h, "1", "2", "3"), Problem: len(h.chores), Prior: pick(h, 1e-4, 1e-3, 0.02, 3)}
	abilities, memory, seconds := pick(h, someAbilities...), pick(h, someMemory...), pick(h, 1e-4, 1e-3, 0.02, 3)
	group.Needs = NewNeeds(abilities, memory)
	size := pick(h, 1, 1, 1, 3)
	for range 1 + h.rand.IntN(9/size) {
		t := &team{}
		for group.Solver = range size {
			c := &chore{abilities: abilities, memory: memory, seconds: seconds, poison: h.oneIn(40), team: t}
			c.Task = Task[*chore]{group, TaskID(fmt.Sprint(len(h.chores))), c}
			t.chores, h.chores = append(t.chores, c), append(h.chores, c)
		}
		h.add(t)
	}
}

func (h *history) add(t *team) {
	var tasks []Task[*chore]
	for _, c := range t.chores {
		if !c.stored && !c.cancelled {
			tasks = append(tasks, c.Task)
		}
	}
	t.added = len(tasks)
	h.s.Add(tasks...)
}

// cancel ends a sweep. Now and then another sweep needs one of its tasks too.
func (h *history) cancel() {
	sweep := pick(h, "1", "2", "3")
	for _, c := range h.chores {
		switch {
		case c.Group.Sweep != sweep || c.stored || c.cancelled:
		case len(c.team.chores) == 1 && h.oneIn(3):
			c.Group.Sweep = "heir"
			h.s.Transfer(c.ID, sweep, c.Group)
		default:
			c.cancelled = true
			h.s.Drop(c.ID)
		}
	}
}

func (h *history) commit() {
	for _, w := range h.unwritten {
		if c := w.chore; c != nil {
			if c.stored {
				h.Fatalf("task %s is stored twice", c.ID)
			}
			c.stored, c.givenUp = true, w.givenUp
		}
		if w.from != nil {
			w.from.down = append(w.from.down, response{acknowledged: w.lease})
		}
	}
	h.unwritten = nil
}

// restart loses everything but the store.
func (h *history) restart() {
	for _, l := range h.links {
		l.broken = true
	}
	h.s, h.links, h.unwritten = New[*chore](testLease), nil, nil
	for _, c := range h.chores {
		if c.ended, c.losses, c.team.home = false, 0, nil; c == c.team.chores[0] {
			h.add(c.team)
		}
	}
}

func (h *history) tick() {
	for _, p := range h.processes {
		p.send(request{})
	}
	for _, w := range h.s.Tick() {
		h.seen["expiry"]++
		h.lose(h.linkOf(w))
	}
}

// fault makes one thing go wrong, or changes the work.
func (h *history) fault() {
	p := pick(h, h.processes...)
	switch h.rand.IntN(12) {
	case 0, 1:
		p.die()
	case 2:
		p.frozen = true
	case 3, 4:
		if p.link != nil {
			p.link.broken = true
		}
	case 5:
		p.drain()
	case 6:
		h.restart()
	case 7:
		h.cancel()
	default:
		if len(h.chores) < 30 {
			h.submit()
		}
	}
}

// act lets the coordinator or one worker do its next thing.
func (h *history) act() {
	switch n := h.rand.IntN(20); {
	case n == 0:
		h.commit()
	case n < 3:
		h.tick()
	case n < 10 && len(h.links) > 0:
		h.receive(pick(h, h.links...))
	default:
		pick(h, h.processes...).act()
	}
}

func (h *history) step(event func()) {
	h.steps++
	event()
	checkInvariants(h, h.s)
	orders := h.s.Dispatch()
	for _, order := range orders {
		h.send(order)
	}
	if len(orders) > 0 {
		checkInvariants(h, h.s)
	}
}

func (h *history) unfinished() bool {
	return slices.ContainsFunc(h.chores, func(c *chore) bool { return !c.stored && !c.cancelled })
}

func runHistory(t *testing.T, seed uint64, seen map[string]int) *history {
	h := &history{t: t, seed: seed, rand: rand.New(rand.NewPCG(seed, 0)), s: New[*chore](testLease), seen: seen}
	for range 1 + h.rand.IntN(4) {
		h.newProcess(Offer{Slots: 1 + h.rand.IntN(4), Memory: pick(h, someMemory...), Abilities: pick(h, someAbilities...), Seconds: pick(h, 0, 0, 2.0)})
	}
	h.step(h.submit)
	for rarity := pick(h, 5, 15, 50); h.steps < 200; {
		if h.oneIn(rarity) {
			h.step(h.fault)
		} else {
			h.step(h.act)
		}
	}
	// Once the faults stop and one worker can run anything, every task must end.
	h.newProcess(Offer{Slots: 2, Abilities: []string{"a", "b"}})
	for h.unfinished() {
		if h.step(h.act); h.steps > 100_000 {
			h.Fatalf("%d tasks never end", h.s.Len())
		}
	}
	innocents := 0
	for _, c := range h.chores {
		if c.givenUp && !c.poison {
			innocents++
		}
	}
	if innocents > h.accidents || h.s.Len() > 0 {
		h.Fatalf("%d sound tasks were given up after %d accidents, and %d are left", innocents, h.accidents, h.s.Len())
	}
	return h
}

func TestThousandsOfFaultHistories(t *testing.T) {
	histories := uint64(3000)
	if !testenv.Full() {
		histories = 100
	}
	seen := map[string]int{}
	for seed := range histories {
		runHistory(t, seed, seen)
	}
	t.Log(seen)
	for _, event := range []string{"expiry", "given up", "late result counts", "repeated result", "recall", "replaced", "lost draining", "team moved"} {
		if seen[event] == 0 {
			t.Errorf("no history has the event %q", event)
		}
	}
}

func TestSameEventsGiveSameOrders(t *testing.T) {
	for seed := range uint64(20) {
		if a, b := runHistory(t, seed, map[string]int{}), runHistory(t, seed, map[string]int{}); !slices.Equal(a.trace, b.trace) {
			t.Errorf("seed %d gives two different histories", seed)
		}
	}
}
