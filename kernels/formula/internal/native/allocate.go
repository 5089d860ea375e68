package native

// The frame is a kernel's own memory, aligned to a cache line. These are offsets in it, in bytes.
const (
	masksAt   = 0                    // 32 words of ones, then 32 of zeros
	limitAt   = masksAt + 2*sumBytes // where the whole registers end
	spareAt   = limitAt + slotBytes
	slotsAt   = spareAt + slotBytes
	slotBytes = 64
	sumBytes  = 8 * 32 // the lanes of a sum
)

// sumRegisters hold the lanes of a sum with AVX-512. They rotate, so that the next to be added to is always the
// first. Folding the lanes gives the same bits wherever the rotation has stopped.
const sumRegisters = 4

// Two vector registers hold no value for longer than an operation.
const (
	temporary byte = iota
	maskRegister
	firstFree
)

// allocate gives each value a register or, when they run out, a slot of the frame. Values of the loop's body come
// first, since those that are set before it only cost a load. It also returns the size of the frame.
func (k *Kernel) allocate() (homes []operand, frameBytes int) {
	lastUse := make([]int, len(k.operations))
	for v, o := range k.operations {
		lastUse[o.a], lastUse[o.b], lastUse[o.c] = v, v, v
	}
	homes, frameBytes = make([]operand, len(k.operations)), slotsAt
	reserve := func(bytes int) operand {
		frameBytes += bytes
		return at(frameRegister, frameBytes-bytes)
	}
	var free []operand
	untouched := firstFree
	take := func() (home operand) {
		switch {
		case len(free) > 0:
			home, free = free[len(free)-1], free[:len(free)-1]
		case int(untouched) < 4*k.width:
			home, untouched = register(untouched), untouched+1
		default:
			home = reserve(slotBytes)
		}
		return home
	}
	for v, o := range k.operations {
		switch o.kind {
		case load, compute, compare, permute:
			homes[v] = take() // before the operands are freed: a permutation writes its result first
		case sum:
			// With AVX2 the lanes would take half the registers, and in memory each has eight rounds to get there and back.
			if k.width == 8 && untouched+sumRegisters <= 28 {
				homes[v], untouched = register(untouched), untouched+sumRegisters
			} else {
				homes[v] = reserve(sumBytes)
			}
		}
		for _, used := range [2]Value{o.a, o.b} {
			if lastUse[used] == v && k.operations[used].kind >= load && !homes[used].memory {
				lastUse[used], free = 0, append(free, homes[used])
			}
		}
	}
	free = nil
	for _, wanted := range [3]kind{carry, scalar, literal} {
		for v := 1; v < len(homes); v++ {
			if k.operations[v].kind == wanted {
				homes[v] = take()
			}
		}
	}
	return homes, frameBytes
}
