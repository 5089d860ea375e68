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
	direction  int // in which the streams move: 1 or -1
	// pointers lists the streams that the stream registers move through, with an offset of 0.
	pointers []place
}

// emit appends the kernel's code, and gives it its frame.
func (k *Kernel) emit(set instructionSet, a *assembly) {
	k.prune()
	body := span{1, Value(len(k.operations))}
	trip := k.unroll()
	e := &emitter{instructionSet: set, assembly: a, registerFile: k.registerFile, operations: k.operations, direction: 1}
	if k.backwards {
		e.direction = -1
	}
	e.homes, e.literalsAt = k.allocate()
	k.frame = newFrame(e.literalsAt, k.literals)

	e.before()
	e.andInteger(positionRegister, positionRegister, 0)
	if trip != (span{}) {
		e.loop(trip, tripRounds)
	}
	e.loop(body, 1)
	skipTail := e.jump(ifEqual, positionRegister, countRegister)
	e.beginTail()
	e.pointAtLanes()
	e.body(body, lastPoints)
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

// loop emits a loop whose body has so many rounds, and which goes on while there are points to fill them.
func (e *emitter) loop(body span, rounds int) {
	step, form := 8*e.width*rounds, oneRound
	if rounds > 1 {
		form = wholeTrip
	}
	e.andInteger(limitRegister, countRegister, -step)
	skip := e.jump(ifEqual, positionRegister, limitRegister)
	e.align()
	top := len(e.code)
	e.pointAtLanes()
	e.body(body, form)
	for j, p := range e.pointers {
		e.loadAddress(e.streams[j], at(e.streams[j], e.direction*step*p.stride))
	}
	e.loadAddress(positionRegister, at(positionRegister, step))
	e.jump(ifLess, positionRegister, limitRegister)(top)
	skip(len(e.code))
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
		case total:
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
		if o.kind == total {
			e.fold(Value(v))
			target := e.element(o.stream, 0)
			e.compute(1, add, temporary, temporary, target)
			e.store(1, temporary, target)
		}
	}
}
