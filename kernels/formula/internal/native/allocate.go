package native

// The frame is a kernel's own memory, aligned to a cache line. These are offsets in it, in bytes.
const (
	masksAt   = 0 // 32 words of ones, then 32 of zeros
	spareAt   = masksAt + 2*sumBytes
	slotsAt   = spareAt + slotBytes
	slotBytes = 64
	sumBytes  = 8 * 32 // the lanes of a sum
)

// sumRegisters hold the lanes of a sum with AVX-512. Between single rounds they rotate, so that the next to be added
// to is always the first. Folding the lanes gives the same bits wherever the rotation has stopped. Narrower registers would be half
// used up by one sum, and in memory each has at least eight rounds to get there and back.
const sumRegisters = 4

// maxSumsInRegisters leaves most registers to the loop's other values, and the lowest free to fold a sum's lanes.
const maxSumsInRegisters = 3

// allocate gives each value a register or, when they run out, a slot of the frame. Values of the loop's body come
// before those that are set outside it, which in the frame only cost a load. It also returns the size of the frame.
func (k *Kernel) allocate() (homes []operand, frameBytes int) {
	homes, frameBytes = make([]operand, len(k.operations)), slotsAt
	reserve := func(bytes int) operand {
		frameBytes += bytes
		return at(frameRegister, frameBytes-bytes)
	}
	untouched, end := firstFree, k.vectors // sums take registers from the end
	for v, o := range k.operations {
		switch {
		case o.kind != total:
		case 8*k.width*sumRegisters == sumBytes && k.vectors-end < maxSumsInRegisters*sumRegisters:
			end -= sumRegisters
			homes[v] = register(end)
		default:
			homes[v] = reserve(sumBytes)
		}
	}

	var free []operand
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
	lastUse := make([]Value, len(k.operations))
	for v, o := range k.operations {
		lastUse[o.a], lastUse[o.b] = Value(v), Value(v)
	}
	release := func(v Value, at int) {
		kind := k.operations[v].kind
		if lastUse[v] == Value(at) && kind >= load && kind != inPlace && !homes[v].memory {
			lastUse[v], free = 0, append(free, homes[v])
		}
	}
	for v, o := range k.operations {
		// A permutation overwrites its copy of a before it reads b. So it may take the register of a, but not of b.
		if o.kind != permute || o.a != o.b {
			release(o.a, v)
		}
		if o.kind != permute {
			release(o.b, v)
		}
		if o.kind == load || o.kind == compute || o.kind == permute {
			homes[v] = take()
		}
		release(o.b, v)
	}
	free = nil
	for _, wanted := range [3]kind{carry, scalar, literal} {
		for v, o := range k.operations {
			if o.kind == wanted {
				homes[v] = take()
			}
		}
	}
	return homes, frameBytes
}
