package native

import "math"

// A straightSet has what straight code needs besides the instructions of a loop. For it, lanes is any power of two
// up to the width.
type straightSet interface {
	instructionSet
	// arrange sets r to lanes of the registers a and b, and may overwrite temporary and scratch. The function words
	// gives constants a place in memory. It returns how many lanes its instructions work on.
	arrange(lanes int, r, a, b byte, order Order, words func(literalKey) operand) (widest int)
	// shift returns the instruction and the second operand for [Straight.Shift].
	shift(count int) (op opcode, operand int)
	// leaveAfter is leave for code that has worked on at most so many lanes.
	leaveAfter(widest int)
}

// never is the next use of a value that has none.
const never = math.MaxInt32

// straightEmitter gives out registers as it goes. When none is free it takes the one whose value is needed latest,
// which is Belady's rule.
type straightEmitter struct {
	*Straight
	holds    []Value // by register
	register []byte  // by value; temporary means none
	next     []Value // by value, the next instruction that uses it
	widest   int     // lanes, since the last entry
}

// assemble emits the code, and returns where its entries start.
func (s *Straight) assemble() (starts []int) {
	count := len(s.values)
	s.code = make([]byte, 0, 10*count)
	e := &straightEmitter{
		Straight: s, holds: make([]Value, s.set.registers().vectors), register: make([]byte, count), next: make([]Value, count),
	}
	later := make([][2]Value, count) // the next uses of each instruction's operands
	for v := range e.next {
		e.next[v] = never
	}
	for v := Value(count - 1); v > 0; v-- {
		o := &s.values[v]
		later[v] = [2]Value{e.next[o.a], e.next[o.b]}
		e.next[o.a], e.next[o.b] = v, v
	}
	e.next[0], starts = never, []int{0}
	for v := Value(1); int(v) < count; v++ {
		switch s.values[v].kind {
		case computed, shuffled, stored:
			e.instruction(v, later[v])
		case paused:
			e.pause()
			starts = append(starts, len(s.code))
		}
	}
	e.set.leaveAfter(e.widest)
	return starts
}

func (e *straightEmitter) instruction(v Value, later [2]Value) {
	o := e.values[v]
	commutes := o.kind == computed && (o.code == add || o.code == multiply)
	if commutes && e.register[o.a] == temporary && e.values[o.b].kind != inMemory {
		o.a, o.b, later = o.b, o.a, [2]Value{later[1], later[0]}
	}
	first, second := e.inRegister(o.a), e.values[o.b].home
	// Arithmetic can take its second operand from memory, which pays unless a free register would serve again.
	again := later[1] != never && e.next[e.holds[e.latest()]] == never
	if o.kind != computed || e.register[o.b] != temporary || e.values[o.b].kind == repeated || again {
		second = register(e.inRegister(o.b))
	}
	e.next[o.a], e.next[o.b], e.next[0] = later[0], later[1], never
	e.widest = max(e.widest, o.lanes)
	switch o.kind {
	case stored:
		e.set.store(o.lanes, first, o.home)
	case computed:
		e.set.compute(o.lanes, o.code, e.take(v), first, second)
	default:
		words := func(key literalKey) operand { return e.values[e.literal(key)].home }
		e.widest = max(e.widest, e.set.arrange(o.lanes, e.take(v), first, second.base, o.order, words))
	}
}

// inRegister returns the register of v, which it loads if need be.
func (e *straightEmitter) inRegister(v Value) byte {
	if v == 0 || e.register[v] != temporary {
		return e.register[v]
	}
	o, r := e.values[v], e.take(v)
	if o.kind == repeated {
		e.set.broadcast(r, o.home)
	} else {
		e.set.load(o.lanes, r, o.home)
	}
	e.widest = max(e.widest, o.lanes)
	return r
}

// latest returns the first register that is free, or else the one whose value is needed latest.
func (e *straightEmitter) latest() byte {
	best := firstFree
	for r := firstFree; int(r) < len(e.holds) && e.next[e.holds[best]] != never; r++ {
		if e.next[e.holds[r]] > e.next[e.holds[best]] {
			best = r
		}
	}
	return best
}

func (e *straightEmitter) take(v Value) byte {
	r := e.latest()
	e.release(r)
	e.holds[r], e.register[v] = v, r
	return r
}

// release frees a register. It stores a value that is still needed and is nowhere in memory.
func (e *straightEmitter) release(r byte) {
	v := e.holds[r]
	if o := &e.values[v]; e.next[v] != never && !o.home.memory {
		o.home = e.Reserve(o.lanes).operand()
		e.set.store(o.lanes, r, o.home)
	}
	e.holds[r], e.register[v] = 0, temporary
}

func (e *straightEmitter) pause() {
	for r := range e.holds {
		e.release(byte(r))
	}
	e.set.leaveAfter(e.widest)
	e.set.align()
	e.widest = 0
}
