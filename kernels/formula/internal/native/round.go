package native

// round emits the body for one register of points. The tail is a last round that does not fill it.
func (e *emitter) round(tail bool) {
	for k, o := range e.operations {
		switch v := Value(k); o.kind {
		case load:
			e.define(v, temporary, func(r byte) { e.move(o, r, tail) })
		case store:
			e.move(o, e.inRegister(o.a), tail)
		case compute, compare:
			e.define(v, temporary, func(r byte) { e.arithmetic(o, r) })
		case permute:
			e.define(v, maskRegister, func(r byte) {
				e.full(vloadpd, r, 0, e.homes[o.c])
				e.full(vpermi2pd, r, e.inRegister(o.a), e.homes[o.b])
			})
		case keep:
			e.full(vstorepd, e.inRegister(o.a), 0, e.homes[o.b])
		case sum:
			e.accumulate(v, e.inRegister(o.a), tail)
		}
	}
}

func (e *emitter) accumulate(v Value, term byte, tail bool) {
	if tail {
		e.full(vandpd, temporary, term, e.mask(1, 0))
		term = temporary
	}
	home := e.homes[v]
	if home.memory {
		e.integer(moveIn, workRegister, register(positionRegister))
		e.integerWord(withWord, andWord, register(workRegister), sumBytes-1)
		e.full(vaddpd, temporary, term, home.plus(workRegister, 1))
		e.full(vstorepd, temporary, 0, home.plus(workRegister, 1))
		return
	}
	e.full(vaddpd, temporary, term, home)
	for j := range byte(sumRegisters - 1) {
		e.full(vmovepd, home.base+j, 0, register(home.base+j+1))
	}
	e.full(vmovepd, home.base+sumRegisters-1, 0, register(temporary))
}

func (e *emitter) arithmetic(o operation, r byte) {
	if o.kind == compare && e.width == 8 {
		const k1 = 1
		e.full(o.code, k1, e.inRegister(o.a), e.homes[o.b])
		e.full(vpmovm2q, r, 0, register(k1))
		return
	}
	e.full(o.code, r, e.inRegister(o.a), e.homes[o.b])
}

// mask returns the address of a register's worth of words, which are ones where the tail has elements.
func (e *emitter) mask(stride, part int) operand {
	e.integer(moveIn, workRegister, register(positionRegister))
	e.integer(subtract, workRegister, register(countRegister))
	return at(frameRegister, masksAt+sumBytes+8*e.width*part).plus(workRegister, stride)
}

// move emits a load or a store. In the tail it touches no memory past the last point's.
func (e *emitter) move(o operation, r byte, tail bool) {
	op, maskedOp, masking := vloadpd, vmaskloadpd, byte(zeroing)
	if o.kind == store {
		op, maskedOp, masking = vstorepd, vmaskstorepd, merging
	}
	if tail {
		e.full(vloadpd, maskRegister, 0, e.mask(o.stride, o.part))
	}
	memory := e.element(o.stream, o.offset+e.width*o.part).plus(positionRegister, o.stride)
	switch {
	case !tail:
		e.full(op, r, 0, memory)
	case e.width == 8:
		e.full(vpmovq2m, 1, 0, register(maskRegister))
		e.vector(8, op, r, 0, memory, masking)
	default:
		e.full(maskedOp, r, maskRegister, memory)
	}
}
