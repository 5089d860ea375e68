package native

import "math/bits"

var (
	vshufpd        = x86Opcode{table: 1, code: 0xc6}
	vblendpd       = x86Opcode{table: 3, code: 0x0d}
	valignq        = x86Opcode{table: 3, code: 0x03}
	vpermpd        = x86Opcode{table: 3, code: 0x01, wide: true}
	vpermpdByWords = x86Opcode{table: 2, code: 0x16}
)

// leaveAfter spares VZEROUPPER where the upper halves are still clear.
func (x *x86) leaveAfter(widest int) {
	if widest > 2 {
		x.leave()
		return
	}
	x.bytes(0xc3) // RET
}

func (x *x86) shift(count int) (op opcode, operand int) {
	if count < 0 {
		return shiftRight, -count
	}
	return shiftLeft, count
}

func (x *x86) arrange(lanes int, r, a, b byte, order Order, words func(literalKey) operand) (widest int) {
	widest = max(lanes, 2)
	for _, lane := range order {
		if lane != AnyLane {
			widest = max(widest, 1<<bits.Len(uint(lane%SecondLanes)))
		}
	}
	switch {
	case widest == 2:
		lower, upper, lowerLane, upperLane := order.pair(a, b)
		x.vector(2, vshufpd.with(lowerLane|upperLane<<1), r, lower, register(upper), unmasked)
	case widest == 4 && a == b:
		x.vector(4, vpermpd.with(order.immediate()), r, 0, register(a), unmasked)
	case x.width == 4:
		x.arrangeAVX2(r, a, b, order)
	default:
		x.arrangeAVX512(widest, r, a, b, order, words)
	}
	return widest
}

// pair returns the registers that the first two lanes come from, and their lanes there.
func (o Order) pair(a, b byte) (lower, upper, lowerLane, upperLane byte) {
	first, second := max(o[0], 0), max(o[1], 0)
	sources := [2]byte{a, b}
	return sources[first/SecondLanes], sources[second/SecondLanes], byte(first & 1), byte(second & 1)
}

// immediate returns the order of four lanes as VPERMPD takes it, whichever registers they are in.
func (o Order) immediate() (fields byte) {
	for k, lane := range o[:4] {
		fields |= byte(lane&3) << (2 * k)
	}
	return fields
}

// arrangeAVX2 blends the registers and then permutes the result, unless both have to give the same lane.
// Then it permutes each before the blend.
func (x *x86) arrangeAVX2(r, a, b byte, order Order) {
	var given, moved [2]byte // by register: the lanes that it gives, and those of the result that it gives from others
	var fromSecond byte
	for k, lane := range order[:4] {
		if lane == AnyLane {
			continue
		}
		source := lane / SecondLanes
		given[source] |= 1 << (lane & 3)
		fromSecond |= byte(source) << k
		if int(lane&3) != k {
			moved[source] |= 1 << k
		}
	}
	permutation := vpermpd.with(order.immediate())
	if given[0]&given[1] == 0 && moved[0] != 0 && moved[1] != 0 {
		x.vector(4, vblendpd.with(given[1]), r, a, register(b), unmasked)
		x.vector(4, permutation, r, 0, register(r), unmasked)
		return
	}
	if moved[0] != 0 {
		x.vector(4, permutation, temporary, 0, register(a), unmasked)
		a = temporary
	}
	if moved[1] != 0 {
		x.vector(4, permutation, scratch, 0, register(b), unmasked)
		b = scratch
	}
	x.vector(4, vblendpd.with(fromSecond), r, a, register(b), unmasked)
}

// arrangeAVX512 takes lanes by a list of their numbers in memory, unless they are copies of the first lane or follow
// one another.
func (x *x86) arrangeAVX512(lanes int, r, a, b byte, order Order, words func(literalKey) operand) {
	list, period := literalKey{lanes: lanes}, 2*lanes // of the lanes of a followed by those of b, in a ring
	if a == b {
		period = lanes
	}
	var shifts uint // how far along the ring the lanes are from their places, as a set
	for k, lane := range order {
		if lane != AnyLane {
			number := int(lane%SecondLanes) + int(lane/SecondLanes)*lanes
			list.words[k] = uint64(number)
			shifts |= 1 << ((number - k + period) % period)
		}
	}
	switch shift := bits.TrailingZeros(shifts); {
	case list.words == [8]uint64{}:
		x.vector(lanes, vbroadcastsd, r, 0, register(a), unmasked)
	case shifts == 1<<shift:
		if shift >= lanes {
			a, b, shift = b, a, shift-lanes
		}
		x.encode(true, lanes, valignq.with(byte(shift)), r, b, register(a), unmasked)
	case a == b:
		x.load(lanes, scratch, words(list))
		x.encode(true, lanes, vpermpdByWords, r, scratch, register(a), unmasked)
	default:
		x.load(lanes, scratch, words(list))
		x.encode(true, lanes, x86Opcodes[pickLanes], scratch, a, register(b), unmasked)
		x.load(lanes, r, register(scratch))
	}
}
