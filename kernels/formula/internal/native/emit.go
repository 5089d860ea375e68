package native

import (
	"math"
	"unsafe"
)

// The integer registers. The function call sets those that hold arguments. Positions and counts are in bytes.
const (
	workRegister     = 0 // AX
	positionRegister = 1 // CX
	scalarsRegister  = 2 // DX
	streamsRegister  = 3 // BX
	countRegister    = 6 // SI
	frameRegister    = 7 // DI
)

// streamRegisters hold the first streams. R14 is left to Go.
var streamRegisters = [...]byte{8, 9, 10, 11, 12, 13, 15}

type emitter struct {
	*assembler
	*Kernel
	homes      []operand
	literalsAt int
}

// emit appends the kernel's code, and gives it its frame.
func (k *Kernel) emit(a *assembler) {
	e := &emitter{assembler: a, Kernel: k}
	e.homes, e.literalsAt = k.allocate()
	k.frame = newFrame(e.literalsAt, k.literals)
	position, limit, step := register(positionRegister), at(frameRegister, limitAt), 8*k.width

	e.before()
	e.integer(clearXor, positionRegister, position)
	e.integer(moveIn, workRegister, register(countRegister))
	e.integerWord(withWord, andWord, register(workRegister), -step)
	e.integer(moveOut, workRegister, limit)
	skipLoop := e.jump(ifEqual)
	e.align()
	top := len(a.code)
	e.round(false)
	e.integerWord(withWord, addWord, position, step)
	e.integer(compared, positionRegister, limit)
	e.jump(ifLess)(top)
	skipLoop(len(a.code))

	e.integer(compared, positionRegister, register(countRegister))
	skipTail := e.jump(ifEqual)
	e.round(true)
	skipTail(len(a.code))
	e.after()
	e.leave()
}

func newFrame(literalsAt int, literals [][8]uint64) []uint64 {
	frame := make([]uint64, (literalsAt+slotBytes*(len(literals)+1))/8)
	frame = frame[-uintptr(unsafe.Pointer(&frame[0]))%slotBytes/8:]
	for j := range sumBytes / 8 {
		frame[masksAt/8+j] = math.MaxUint64
	}
	for j, words := range literals {
		copy(frame[(literalsAt+slotBytes*j)/8:], words[:])
	}
	return frame
}

func (e *emitter) full(op opcode, r, first byte, second operand) {
	e.vector(e.width, op, r, first, second, unmasked)
}

// inRegister returns the register of v, or loads it into the temporary one.
func (e *emitter) inRegister(v Value) byte {
	if !e.homes[v].memory {
		return e.homes[v].base
	}
	e.full(vloadpd, temporary, 0, e.homes[v])
	return temporary
}

// define has write put v in a register: its own, or else spare, which is then stored.
func (e *emitter) define(v Value, spare byte, write func(r byte)) {
	if !e.homes[v].memory {
		write(e.homes[v].base)
		return
	}
	write(spare)
	e.full(vstorepd, spare, 0, e.homes[v])
}

// element returns the address of an element of a stream. It may use the work register.
func (e *emitter) element(stream, offset int) operand {
	if stream < len(streamRegisters) {
		return at(streamRegisters[stream], 8*offset)
	}
	e.integer(moveIn, workRegister, at(streamsRegister, 8*stream))
	return at(workRegister, 8*offset)
}

func (e *emitter) before() {
	var loaded [len(streamRegisters)]bool
	for k, o := range e.operations[1:] {
		v := Value(k + 1)
		if (o.stride != 0 || o.kind == sum) && o.stream < len(loaded) && !loaded[o.stream] {
			loaded[o.stream] = true
			e.integer(moveIn, streamRegisters[o.stream], at(streamsRegister, 8*o.stream))
		}
		set := func(op opcode, from operand) { e.define(v, temporary, func(r byte) { e.full(op, r, 0, from) }) }
		switch o.kind {
		case literal:
			set(vloadpd, at(frameRegister, e.literalsAt+slotBytes*o.offset))
		case scalar:
			set(vbroadcastsd, at(scalarsRegister, 8*o.offset))
		case carry:
			set(vbroadcastsd, e.element(o.stream, o.offset))
		case sum:
			e.full(vxorpd, temporary, temporary, register(temporary))
			for j := range sumBytes / 8 / e.width {
				e.full(vstorepd, temporary, 0, e.lanes(v, j))
			}
		}
	}
}

// after stores the last point's lane of each carry, and then the sums.
func (e *emitter) after() {
	for v, o := range e.operations {
		if o.kind == carry {
			e.full(vstorepd, e.inRegister(Value(v)), 0, at(frameRegister, spareAt))
			e.integer(address, workRegister, at(countRegister, -8))
			e.integerWord(withWord, andWord, register(workRegister), 8*e.width-1)
			e.vector(2, vloadsd, temporary, 0, at(frameRegister, spareAt).plus(workRegister, 1), unmasked)
			e.vector(2, vstoresd, temporary, 0, e.element(o.stream, o.offset).plus(countRegister, o.stride), unmasked)
		}
	}
	for v, o := range e.operations {
		if o.kind == sum {
			e.fold(Value(v))
			total := e.element(o.stream, 0)
			e.vector(2, vaddsd, 0, 0, total, unmasked)
			e.vector(2, vstoresd, 0, 0, total, unmasked)
		}
	}
}

// lanes returns where the j-th register's worth of a sum's lanes is.
func (e *emitter) lanes(v Value, j int) operand {
	if home := e.homes[v]; home.memory {
		return at(frameRegister, home.displacement+8*e.width*j)
	}
	return register(e.homes[v].base + byte(j))
}

// fold leaves the total of a sum's lanes in register 0, by adding the upper half to the lower again and again.
func (e *emitter) fold(v Value) {
	add := func(r byte, j, apart int) { // r = lanes j + lanes j+apart
		e.full(vloadpd, r, 0, e.lanes(v, j))
		e.full(vaddpd, r, r, e.lanes(v, j+apart))
	}
	if e.width == 8 {
		add(0, 0, 2)
		add(1, 1, 2)
	} else { // no sum is in registers, so all are free
		for r := range byte(4) {
			add(r, int(r), 4)
		}
		e.full(vaddpd, 0, 0, register(2))
		e.full(vaddpd, 1, 1, register(3))
	}
	e.full(vaddpd, 0, 0, register(1))
	if e.width == 8 {
		e.vector(8, vextractf64x4.with(1), 0, 0, register(1), unmasked)
		e.vector(4, vaddpd, 0, 0, register(1), unmasked)
	}
	e.vector(4, vextractf128.with(1), 0, 0, register(1), unmasked)
	e.vector(2, vaddpd, 0, 0, register(1), unmasked)
	e.vector(2, vunpckhpd, 1, 0, register(0), unmasked)
	e.vector(2, vaddsd, 0, 0, register(1), unmasked)
}
