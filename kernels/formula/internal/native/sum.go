package native

// lanes returns where the j-th register's worth of a sum's lanes is.
func (e *emitter) lanes(v Value, j int) operand {
	if home := e.homes[v]; home.memory {
		return at(frameRegister, home.displacement+8*e.width*j)
	}
	return register(e.homes[v].base + byte(j))
}

func (e *emitter) clearSum(v Value) {
	e.compute(e.width, xor, temporary, temporary, register(temporary))
	for j := range sumBytes / 8 / e.width {
		e.store(e.width, temporary, e.lanes(v, j))
	}
}

// pointAtLanes sets lanesRegister for the current position, if any sum is in memory.
func (e *emitter) pointAtLanes() {
	for v, o := range e.operations {
		if o.kind == total && e.homes[v].memory {
			e.andInteger(lanesRegister, positionRegister, sumBytes-1)
			e.loadAddress(lanesRegister, at(frameRegister, 0).plus(lanesRegister, 1))
			return
		}
	}
}

// accumulate adds a round's terms to their lanes of a sum.
func (e *emitter) accumulate(o operation, form form) {
	term, home := e.inRegister(o.a), e.homes[o.b]
	if form == lastPoints {
		e.clearBeyondTail(temporary, term)
		term = temporary
	}
	switch {
	case home.memory:
		lanes := at(lanesRegister, home.displacement+8*e.width*o.round)
		e.compute(e.width, add, temporary, term, lanes)
		e.store(e.width, temporary, lanes)
	case form == oneRound:
		e.compute(e.width, add, temporary, term, home)
		for j := range sumRegisters - 1 {
			e.load(e.width, home.base+byte(j), e.lanes(o.b, j+1))
		}
		e.load(e.width, home.base+sumRegisters-1, register(temporary))
	default:
		lanes := e.lanes(o.b, o.round)
		e.compute(e.width, add, lanes.base, term, lanes)
	}
}

// fold leaves the total of a sum's lanes in the temporary register, by adding the upper half to the lower again and
// again. It overwrites a few of the lowest registers.
func (e *emitter) fold(v Value) {
	count := sumBytes / 8 / e.width
	// every sets r to the sum of the registers' worth j, j+apart, j+2·apart and so on. Those from free on are unused.
	var every func(r, free byte, j, apart int)
	every = func(r, free byte, j, apart int) {
		if 2*apart == count {
			e.load(e.width, r, e.lanes(v, j))
			e.compute(e.width, add, r, r, e.lanes(v, j+apart))
			return
		}
		every(r, free, j, 2*apart)
		every(free, free+1, j+apart, 2*apart)
		e.compute(e.width, add, r, r, register(free))
	}
	every(temporary, firstFree, 0, 1)
	e.addLanes()
}
