package native

import (
	"math"
	"slices"
	"unsafe"
)

// A routineEmitter writes a Routine.
//
// Kernels overwrite every integer register but streamsRegister, so all that a routine has to remember is in a table
// to which that points. The streams of the kernel being called lie from there on, and the words below.
type routineEmitter struct {
	instructionSet
	*assembly
	below   []uint64 // downwards
	streams int      // the most that any kernel has
	kept    []any    // what its constants point to
	// The addresses of the scalars and of the arrays, and the position of a loop's current block.
	scalarsAt, positionAt operand
	arraysAt              map[int]operand
	// recent lists the scalars defined since the last call. The last few are still in the registers that take turns.
	recent []int32
}

// emit appends the routine's code, which must come after that of its kernels, and gives it its table. It returns
// what must be kept as long as the code. The registers on entry are those of straight code.
func (r *Routine) emit(set instructionSet, a *assembly) (kept []any) {
	e := &routineEmitter{instructionSet: set, assembly: a, arraysAt: map[int]operand{}}
	e.scalarsAt, e.positionAt = e.pointer(unsafe.SliceData(r.scalars)), e.constant(0)
	resultAt, returnAt := e.pointer(new(float64)), e.constant(0)
	save := func(from Memory, to operand) { e.storeInteger(byte(from), at(byte(Frame), to.displacement)) }
	save(Result, returnAt)
	for _, reached := range r.arrays {
		e.arraysAt[reached.array] = e.constant(0)
		switch reached.array {
		case r.input:
			save(Input, e.arraysAt[reached.array])
		case r.output:
			save(Output, e.arraysAt[reached.array])
		}
	}
	e.loadInteger(streamsRegister, register(byte(Frame)))
	e.loadInteger(scalarsRegister, e.scalarsAt)
	for _, step := range r.steps {
		step(e)
	}
	e.loadInteger(workRegister, resultAt)
	e.load(1, temporary, at(workRegister, 0))
	e.loadInteger(workRegister, returnAt)
	e.store(1, temporary, at(workRegister, 0))
	e.leave()

	base := len(e.below)
	slices.Reverse(e.below)
	r.table = append(e.below, make([]uint64, e.streams+1)...)
	r.entry.frame, r.resultAt = (*float64)(unsafe.Pointer(&r.table[base])), base+resultAt.displacement/8
	for k, reached := range r.arrays {
		r.arrays[k].addressAt = base + e.arraysAt[reached.array].displacement/8
	}
	return e.kept
}

// constant puts a word in the table.
func (e *routineEmitter) constant(word uint64) operand {
	e.below = append(e.below, word)
	return at(streamsRegister, -8*len(e.below))
}

// pointer puts an address in the table.
func (e *routineEmitter) pointer(p *float64) operand {
	e.kept = append(e.kept, p)
	return e.constant(address(p))
}

func (e *routineEmitter) number(value float64) operand { return e.constant(math.Float64bits(value)) }

func (e *routineEmitter) setInteger(r byte, value int) {
	e.loadInteger(r, e.constant(uint64(value)))
}

// scalarRegisters spare a chain of scalar instructions the trips through memory, which would treble its length.
const scalarRegisters = 8

func scalarMemory(index int32) operand { return at(scalarsRegister, 8*int(index)) }

// scalar returns where a scalar is best read.
func (e *routineEmitter) scalar(index int32) operand {
	for k := len(e.recent) - 1; k >= max(len(e.recent)-scalarRegisters, 0); k-- {
		if e.recent[k] == index {
			return register(firstFree + byte(k%scalarRegisters))
		}
	}
	return scalarMemory(index)
}

// inRegister returns the register of a scalar, or loads it into the temporary one.
func (e *routineEmitter) inRegister(index int32) byte {
	from := e.scalar(index)
	if !from.memory {
		return from.base
	}
	e.load(1, temporary, from)
	return temporary
}

// define has write put a scalar in a register, and stores it.
func (e *routineEmitter) define(index int32, write func(r byte)) {
	r := firstFree + byte(len(e.recent)%scalarRegisters)
	write(r)
	e.store(1, r, scalarMemory(index))
	e.recent = append(e.recent, index)
}

// element returns the address of an element, by way of the work register.
func (e *routineEmitter) element(of Element) operand {
	e.loadInteger(workRegister, e.arraysAt[of.Array])
	return at(workRegister, 8*of.Index)
}

// loop emits a loop over the whole blocks, and then the last block if that is shorter.
func (e *routineEmitter) loop(count, width int, calls []Call) {
	e.recent = nil
	whole := count / width * width
	if whole > width {
		e.setInteger(positionRegister, 0)
		e.setRamps(calls, 0)
		top := len(e.code)
		e.storeInteger(positionRegister, e.positionAt)
		for _, c := range calls {
			e.loadInteger(positionRegister, e.positionAt)
			e.callKernel(c, width, func(s Stream) operand { return e.element(s.Element).plus(positionRegister, s.Stride) })
			e.advanceRamps(c, width)
		}
		e.loadInteger(positionRegister, e.positionAt)
		e.loadAddress(positionRegister, at(positionRegister, 8*width))
		e.setInteger(workRegister, 8*whole)
		e.jump(ifLess, positionRegister, workRegister)(top)
	} else if whole > 0 {
		e.block(calls, 0, width)
	}
	if count > whole {
		e.block(calls, whole, count-whole)
	}
}

// block emits the calls for n points from the first on.
func (e *routineEmitter) block(calls []Call, first, n int) {
	e.setRamps(calls, first)
	for _, c := range calls {
		e.callKernel(c, n, func(s Stream) operand { return e.element(Element{s.Array, s.Index + s.Stride*first}) })
	}
}

func (e *routineEmitter) setRamps(calls []Call, first int) {
	for _, c := range calls {
		for _, ramp := range c.Ramps {
			e.load(1, temporary, e.number(float64(ramp.Start+ramp.Stride*first)))
			e.store(1, temporary, scalarMemory(ramp.Scalar))
		}
	}
}

// advanceRamps is exact, since the numbers are whole.
func (e *routineEmitter) advanceRamps(c Call, points int) {
	for _, ramp := range c.Ramps {
		e.load(1, temporary, e.number(float64(ramp.Stride*points)))
		e.compute(1, add, temporary, temporary, scalarMemory(ramp.Scalar))
		e.store(1, temporary, scalarMemory(ramp.Scalar))
	}
}

func (e *routineEmitter) callKernel(c Call, n int, start func(Stream) operand) {
	e.streams = max(e.streams, len(c.Streams))
	for j, s := range c.Streams {
		if s.Fixed != nil {
			e.loadInteger(workRegister, e.pointer(s.Fixed))
		} else if first := start(s); first != at(workRegister, 0) {
			e.loadAddress(workRegister, first)
		}
		e.storeInteger(workRegister, at(streamsRegister, 8*j))
	}
	e.setInteger(countRegister, 8*n)
	e.loadInteger(frameRegister, e.pointer((*float64)(unsafe.Pointer(&c.Kernel.frame[0]))))
	e.call(int(c.Kernel.entry))
	e.loadInteger(scalarsRegister, e.scalarsAt)
}
