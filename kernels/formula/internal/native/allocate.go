package native

// The frame is a kernel's own memory, aligned to a cache line. These are offsets in it, in bytes.
const (
	masksAt   = 0 // 32 words of ones, then 32 of zeros
	spareAt   = masksAt + 2*sumBytes
	slotsAt   = spareAt + slotBytes
	slotBytes = 64
	sumBytes  = 8 * 32 // the lanes of a sum
)

// sumRegisters hold the lanes of a sum with AVX-512. They rotate, so that the next to be added to is always the
// first. Folding the lanes gives the same bits wherever the rotation has stopped. Narrower registers would be half
// used up by one sum, and in memory each has at least eight rounds to get there and back.
const sumRegisters = 4

// foldRegisters, the lowest, are never a sum's, so that they are free to add up its lanes.
const foldRegisters = 8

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
	untouched, end := firstFree, k.vectors // sums take registers from the end
	take := func() (home operand) {
		switch {
		case len(free) > 0:
			home, free = free[len(free)-1], free[:len(free)-1]
		case untouched < end:
			home, untouched = register(untouched), untouched+1
		default:
			home = reserve(slotBytes)
		}
		return home
	}
	for v, o := range k.operations {
		switch o.kind {
		case load, compute, permute:
			homes[v] = take() // before the operands are freed: a permutation writes its result first
		case sum:
			if k.width*sumRegisters == sumBytes/8 && end >= max(untouched+4, foldRegisters)+sumRegisters {
				end -= sumRegisters
				homes[v] = register(end)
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
