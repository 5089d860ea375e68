package native

import (
	"math"
	"slices"
	"unsafe"
)

// An emitter writes one kernel in any instruction set.
type emitter struct {
	instructionSet
	*assembly
	registerFile
	operations []operation
	homes      []operand
	literalsAt int
	// pointers lists the streams that the stream registers move through, with an offset of 0.
	pointers []place
}

// emit appends the kernel's code, and gives it its frame.
func (k *Kernel) emit(set instructionSet, a *assembly) {
	e := &emitter{instructionSet: set, assembly: a, registerFile: k.registerFile, operations: k.operations}
	e.homes, e.literalsAt = k.allocate()
	k.frame = newFrame(e.literalsAt, k.literals)

	e.before()
	e.andInteger(positionRegister, positionRegister, 0)
	e.loop()
	skipTail := e.jump(ifEqual, positionRegister, countRegister)
	e.beginTail()
	e.pointAtLanes()
	e.round(true)
	skipTail(len(e.code))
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

// loop emits the rounds that fill a register.
func (e *emitter) loop() {
	step := 8 * e.width
	e.andInteger(limitRegister, countRegister, -step)
	skip := e.jump(ifEqual, positionRegister, limitRegister)
	e.align()
	top := len(e.code)
	e.pointAtLanes()
	e.round(false)
	for j, p := range e.pointers {
		e.loadAddress(e.streams[j], at(e.streams[j], step*p.stride))
	}
	e.loadAddress(positionRegister, at(positionRegister, step))
	e.jump(ifLess, positionRegister, limitRegister)(top)
	skip(len(e.code))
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

// element returns the address of an element of a stream, by way of the work register.
func (e *emitter) element(stream, offset int) operand {
	e.loadInteger(workRegister, at(streamsRegister, 8*stream))
	return at(workRegister, 8*offset)
}

func (e *emitter) before() {
	for k, o := range e.operations[1:] {
		switch v := Value(k + 1); o.kind {
		case literal:
			e.define(v, temporary, func(r byte) { e.load(e.width, r, at(frameRegister, e.literalsAt+slotBytes*o.offset)) })
		case scalar:
			e.define(v, temporary, func(r byte) { e.broadcast(r, at(scalarsRegister, 8*o.offset)) })
		case carry:
			e.define(v, temporary, func(r byte) { e.broadcast(r, e.element(o.stream, o.offset)) })
		case load, store:
			pointer := place{stream: o.stream, stride: o.stride}
			if len(e.pointers) < len(e.streams) && !slices.Contains(e.pointers, pointer) {
				e.loadInteger(e.streams[len(e.pointers)], at(streamsRegister, 8*o.stream))
				e.pointers = append(e.pointers, pointer)
			}
		case sum:
			e.clearSum(v)
		}
	}
}

// after stores the last point's lane of each carry, and then the sums.
func (e *emitter) after() {
	for v, o := range e.operations {
		if o.kind == carry {
			e.store(e.width, e.inRegister(Value(v)), at(frameRegister, spareAt))
			e.loadAddress(workRegister, at(countRegister, -8))
			e.andInteger(workRegister, workRegister, 8*e.width-1)
			e.load(1, temporary, at(frameRegister, spareAt).plus(workRegister, 1))
			e.store(1, temporary, e.element(o.stream, o.offset).plus(countRegister, o.stride))
		}
	}
	for v, o := range e.operations {
		if o.kind == sum {
			e.fold(Value(v))
			total := e.element(o.stream, 0)
			e.compute(1, add, temporary, temporary, total)
			e.store(1, temporary, total)
		}
	}
}
