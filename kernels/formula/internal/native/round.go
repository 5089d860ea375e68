package native

import "slices"

// A form is one of the three in which a loop's body is emitted.
type form uint8

const (
	wholeTrip form = iota // tripRounds rounds, from a position that is a multiple of so many
	oneRound
	lastPoints // the tail
)

// body emits some of the operations.
func (e *emitter) body(s span, form form) {
	for v := s.from; v < s.end; v++ {
		switch o := e.operations[v]; o.kind {
		case load:
			e.define(v, temporary, func(r byte) { e.read(o, r, form) })
		case store:
			e.write(o, e.inRegister(o.a), form)
		case compute:
			e.define(v, temporary, func(r byte) { e.compute(e.width, o.code, r, e.inRegister(o.a), e.operand(o.b)) })
		case permute: // only AVX-512 has these, and it needs no scratch register for them
			e.define(v, scratch, func(r byte) {
				if e.homes[o.a] != register(r) {
					e.load(e.width, r, e.homes[o.a])
				}
				e.compute(e.width, o.code, r, e.inRegister(o.c), e.homes[o.b])
			})
		case keep:
			e.store(e.width, e.inRegister(o.a), e.homes[o.b])
		case sum:
			e.accumulate(o, form)
		}
	}
}

// operand returns where an instruction finds v. It may use the work register.
func (e *emitter) operand(v Value) operand {
	if o := e.operations[v]; o.kind == inPlace {
		return e.current(o)
	}
	return e.homes[v]
}

// inRegister returns the register of v, or loads it into the temporary one.
func (e *emitter) inRegister(v Value) byte {
	if !e.homes[v].memory {
		return e.homes[v].base
	}
	e.load(e.width, temporary, e.homes[v])
	return temporary
}

// define has write put v in a register: its own, or else spare, which is then stored.
func (e *emitter) define(v Value, spare byte, write func(r byte)) {
	if !e.homes[v].memory {
		write(e.homes[v].base)
		return
	}
	write(spare)
	e.store(e.width, spare, e.homes[v])
}

// current returns the address that a load or store has in this round. It may use the work register.
func (e *emitter) current(o operation) operand {
	offset := o.offset + e.width*(e.direction*o.stride*o.round+o.part)
	if j := slices.Index(e.pointers, place{stream: o.stream, stride: o.stride}); j >= 0 {
		return at(e.streams[j], 8*offset)
	}
	return e.element(o.stream, offset).plus(positionRegister, o.stride)
}

func (e *emitter) read(o operation, r byte, form form) {
	if form == lastPoints {
		e.loadTail(r, e.current(o), o.stride, o.part)
		return
	}
	e.load(e.width, r, e.current(o))
}

func (e *emitter) write(o operation, r byte, form form) {
	if form == lastPoints {
		e.storeTail(r, e.current(o), o.stride, o.part)
		return
	}
	e.store(e.width, r, e.current(o))
}
