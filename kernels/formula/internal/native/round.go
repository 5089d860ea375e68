package native

import "slices"

// round emits the body for one register of points. The tail is a last round that does not fill it.
func (e *emitter) round(tail bool) {
	for k, o := range e.operations {
		switch v := Value(k); o.kind {
		case load:
			e.define(v, temporary, func(r byte) { e.read(o, r, tail) })
		case store:
			e.write(o, e.inRegister(o.a), tail)
		case compute:
			e.define(v, temporary, func(r byte) { e.compute(e.width, o.code, r, e.inRegister(o.a), e.homes[o.b]) })
		case permute: // only AVX-512 has these, and it needs no scratch register for them
			e.define(v, scratch, func(r byte) {
				e.load(e.width, r, e.homes[o.c])
				e.compute(e.width, o.code, r, e.inRegister(o.a), e.homes[o.b])
			})
		case keep:
			e.store(e.width, e.inRegister(o.a), e.homes[o.b])
		case sum:
			e.accumulate(v, e.inRegister(o.a), tail)
		}
	}
}

// current returns the address that a load or store has in this round. It may use the work register.
func (e *emitter) current(o operation) operand {
	offset := o.offset + e.width*o.part
	if j := slices.Index(e.pointers, place{stream: o.stream, stride: o.stride}); j >= 0 {
		return at(e.streams[j], 8*offset)
	}
	return e.element(o.stream, offset).plus(positionRegister, o.stride)
}

func (e *emitter) read(o operation, r byte, tail bool) {
	if tail {
		e.loadTail(r, e.current(o), o.stride, o.part)
		return
	}
	e.load(e.width, r, e.current(o))
}

func (e *emitter) write(o operation, r byte, tail bool) {
	if tail {
		e.storeTail(r, e.current(o), o.stride, o.part)
		return
	}
	e.store(e.width, r, e.current(o))
}
