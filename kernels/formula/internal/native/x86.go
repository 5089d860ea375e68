package native

// x86 is the instruction set of AVX2, with a width of 2 or 4, or of AVX-512, with 8.
type x86 struct {
	*assembly
	width int
}

// x86Streams leaves out SP, the frame pointer and R14, which holds Go's goroutine.
var x86Streams = []byte{8, 9, 10, 11, 12, 13}

func (x *x86) registers() registerFile {
	return registerFile{width: x.width, vectors: byte(max(4*x.width, 16)), streams: x86Streams}
}

func (x *x86) load(lanes int, r byte, from operand) {
	op := vloadpd
	if !from.memory {
		op = vmovapd
	}
	x.vector(lanes, op, r, 0, from, unmasked)
}

func (x *x86) store(lanes int, r byte, to operand) {
	if !to.memory {
		x.load(lanes, to.base, register(r))
		return
	}
	x.vector(lanes, vstorepd, r, 0, to, unmasked)
}

func (x *x86) broadcast(r byte, from operand) {
	x.vector(max(x.width, 4), vbroadcastsd, r, 0, from, unmasked)
}

func (x *x86) compute(lanes int, op opcode, r, first byte, second operand) {
	code := x86Opcodes[op]
	if lanes == 1 && second.memory && (!code.scalar || op == squareRoot) {
		x.load(1, scratch, second)
		second = register(scratch)
	}
	if lanes == 1 && op == squareRoot {
		first = second.base // the upper lane comes from there, and would wait for register 0
	}
	if code.code == vcmppd.code && needsEVEX(lanes, r, first, second) { // which compares into a mask register
		x.encode(true, lanes, code, k1, first, second, unmasked)
		x.encode(true, lanes, vpmovm2q, r, 0, register(k1), unmasked)
		return
	}
	x.vector(lanes, code, r, first, second, unmasked)
}

func (x *x86) addLanes() {
	if x.width == 8 {
		x.vector(8, vextractf64x4.with(1), temporary, 0, register(scratch), unmasked)
		x.compute(4, add, temporary, temporary, register(scratch))
	}
	if x.width >= 4 {
		x.vector(4, vextractf128.with(1), temporary, 0, register(scratch), unmasked)
		x.compute(2, add, temporary, temporary, register(scratch))
	}
	x.compute(2, unpackUpper, scratch, temporary, register(temporary))
	x.compute(1, add, temporary, temporary, register(scratch))
}

// beginTail sets limitRegister to minus the length of the tail.
func (x *x86) beginTail() {
	x.loadInteger(limitRegister, register(positionRegister))
	x.integer(x86Subtract, limitRegister, register(countRegister))
}

// mask returns the address of a register's worth of words, which are ones where the tail has elements.
func (x *x86) mask(stride, part int) operand {
	return at(frameRegister, masksAt+sumBytes+8*x.width*part).plus(limitRegister, stride)
}

func (x *x86) loadTail(r byte, from operand, stride, part int) {
	x.moveMasked(vloadpd, vmaskloadpd, zeroing, r, from, x.mask(stride, part))
}

func (x *x86) storeTail(r byte, to operand, stride, part int) {
	x.moveMasked(vstorepd, vmaskstorepd, merging, r, to, x.mask(stride, part))
}

func (x *x86) moveMasked(avx512, avx2 x86Opcode, masking, r byte, memory, mask operand) {
	x.load(x.width, scratch, mask)
	if x.width < 8 {
		x.vector(x.width, avx2, r, scratch, memory, unmasked)
		return
	}
	x.vector(8, vpmovq2m, k1, 0, register(scratch), unmasked)
	x.vector(8, avx512, r, 0, memory, masking)
}

func (x *x86) clearBeyondTail(r, from byte) { x.compute(x.width, and, r, from, x.mask(1, 0)) }

func (x *x86) loadInteger(r byte, from operand) { x.integer(x86Move, r, from) }

func (x *x86) storeInteger(r byte, to operand) { x.integer(x86Store, r, to) }

func (x *x86) loadAddress(r byte, of operand) { x.integer(x86Address, r, of) }

func (x *x86) andInteger(r, from byte, mask int) {
	if r != from {
		x.loadInteger(r, register(from))
	}
	x.integer(x86Immediate, x86And, register(r))
	x.word(uint32(mask))
}

func (x *x86) jump(when condition, a, b byte) (aim func(target int)) {
	x.integer(x86Compare, a, register(b))
	x.bytes(0x0f, [...]byte{ifEqual: 0x84, ifLess: 0x8c}[when], 0, 0, 0, 0)
	end := len(x.code)
	return func(target int) { x.patch(end-4, uint32(target-end)) }
}

func (x *x86) align() {
	for len(x.code)%8 != 0 {
		x.bytes(0x90)
	}
	for len(x.code)%64 != 0 {
		x.bytes(0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0)
	}
}

// call puts its return address on the goroutine's stack, in the room that Go keeps for functions that do not grow it.
func (x *x86) call(target int) {
	x.bytes(0xe8)
	x.word(uint32(target - len(x.code) - 4))
}

// leave emits VZEROUPPER and RET.
func (x *x86) leave() { x.bytes(0xc5, 0xf8, 0x77, 0xc3) }
