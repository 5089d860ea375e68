package native

import "encoding/binary"

// An opcode is a vector instruction, as in volume 2 of Intel's Software Developer's Manual.
type opcode struct {
	table, code byte // table 1, 2 or 3 is the escape 0F, 0F38 or 0F3A
	prefix      byte // 0, 2 or 3 is 66, F3 or F2
	wide        bool // VEX.W; EVEX.W is always set, for 64-bit lanes
	immediate   bool
	value       byte
}

func (o opcode) with(immediate byte) opcode {
	o.immediate, o.value = true, immediate
	return o
}

var (
	vloadsd       = opcode{table: 1, code: 0x10, prefix: 3}
	vloadpd       = opcode{table: 1, code: 0x10}
	vstoresd      = opcode{table: 1, code: 0x11, prefix: 3}
	vstorepd      = opcode{table: 1, code: 0x11}
	vunpcklpd     = opcode{table: 1, code: 0x14}
	vunpckhpd     = opcode{table: 1, code: 0x15}
	vmovepd       = opcode{table: 1, code: 0x28}
	vsqrtpd       = opcode{table: 1, code: 0x51}
	vandpd        = opcode{table: 1, code: 0x54}
	vandnpd       = opcode{table: 1, code: 0x55}
	vorpd         = opcode{table: 1, code: 0x56}
	vxorpd        = opcode{table: 1, code: 0x57}
	vaddsd        = opcode{table: 1, code: 0x58, prefix: 3}
	vaddpd        = opcode{table: 1, code: 0x58}
	vmulpd        = opcode{table: 1, code: 0x59}
	vsubpd        = opcode{table: 1, code: 0x5c}
	vminpd        = opcode{table: 1, code: 0x5d}
	vdivpd        = opcode{table: 1, code: 0x5e}
	vcmppd        = opcode{table: 1, code: 0xc2}
	vshufpd       = opcode{table: 1, code: 0xc6}
	vbroadcastsd  = opcode{table: 2, code: 0x19}
	vmaskloadpd   = opcode{table: 2, code: 0x2d}
	vmaskstorepd  = opcode{table: 2, code: 0x2f}
	vpmovm2q      = opcode{table: 2, code: 0x38, prefix: 2}
	vpmovq2m      = opcode{table: 2, code: 0x39, prefix: 2}
	vpermi2pd     = opcode{table: 2, code: 0x77}
	vpermpd       = opcode{table: 3, code: 0x01, wide: true}
	valignq       = opcode{table: 3, code: 0x03}
	vperm2f128    = opcode{table: 3, code: 0x06}
	vroundpd      = opcode{table: 3, code: 0x09}
	vextractf128  = opcode{table: 3, code: 0x19}
	vextractf64x4 = opcode{table: 3, code: 0x1b}
)

// The immediates of vcmppd and vroundpd. Only notEqual holds for NaN.
const (
	equal         = 0x00
	less          = 0x11
	lessOrEqual   = 0x12
	notEqual      = 0x04
	lessOrGreater = 0x0c
	downwards     = 0x09
)

// The opcodes of integer instructions on a register and an operand.
const (
	subtract = 0x2b
	clearXor = 0x33
	compared = 0x3b
	withWord = 0x81 // the operation that stands in the register's place, on an immediate
	moveOut  = 0x89
	moveIn   = 0x8b
	address  = 0x8d

	addWord, andWord = 0, 4 // for withWord

	ifEqual, ifLess = 0x84, 0x8c // for jumps
)

// An operand is a register, or the memory at base + scale·index + displacement.
type operand struct {
	memory       bool
	base, index  byte
	scale        int // 0 without an index
	displacement int
}

func register(r byte) operand { return operand{base: r} }

func at(base byte, displacement int) operand {
	return operand{memory: true, base: base, displacement: displacement}
}

func (o operand) plus(index byte, scale int) operand {
	o.index, o.scale = index, scale
	return o
}

// extension returns the bits X and B of a prefix.
func (o operand) extension() byte {
	if o.memory {
		return o.index>>3<<1 | o.base>>3
	}
	return o.base >> 3
}

type assembler struct{ code []byte }

func (a *assembler) bytes(b ...byte) { a.code = append(a.code, b...) }

func (a *assembler) word(w int) { a.code = binary.LittleEndian.AppendUint32(a.code, uint32(w)) }

// operands always spends four bytes on a displacement, since EVEX would scale a short one.
func (a *assembler) operands(r byte, o operand) {
	const none = 4 // as an index; as a base, it announces a byte with the scale, the index and the base
	if !o.memory {
		a.bytes(0xc0 | r&7<<3 | o.base&7)
		return
	}
	index := o.index & 7
	if o.scale == 0 {
		index = none
	}
	a.bytes(0x80|r&7<<3|none, [...]byte{2: 1, 4: 2, 8: 3}[o.scale]<<6|index<<3|o.base&7)
	a.word(o.displacement)
}

func (a *assembler) integer(code, r byte, o operand) {
	a.bytes(0x48|r>>3<<2|o.extension(), code)
	a.operands(r, o)
}

func (a *assembler) integerWord(code, r byte, o operand, immediate int) {
	a.integer(code, r, o)
	a.word(immediate)
}

// Values for the masking of vector, which uses k1.
const (
	unmasked = 0x00
	merging  = 0x01
	zeroing  = 0x81
)

// vector emits r = op(first, second) on registers of 2, 4 or 8 lanes. An instruction without a first takes 0 there.
func (a *assembler) vector(lanes int, op opcode, r, first byte, second operand, masking byte) {
	extensions, rest := ^(r>>3&1<<2|second.extension())<<5, ^first&15<<3|max(op.prefix, 1)
	if lanes == 8 {
		a.bytes(0x62, extensions|^r&16|op.table, 0x84|rest, 0x40|^first&16>>1|masking)
	} else {
		if op.wide {
			rest |= 0x80
		}
		a.bytes(0xc4, extensions|op.table, rest|byte(lanes)&4)
	}
	a.bytes(op.code)
	a.operands(r, second)
	if op.immediate {
		a.bytes(op.value)
	}
}

// jump emits a conditional jump, and returns a function that gives it its target.
func (a *assembler) jump(condition byte) (aim func(target int)) {
	a.bytes(0x0f, condition, 0, 0, 0, 0)
	end := len(a.code)
	return func(target int) { binary.LittleEndian.PutUint32(a.code[end-4:], uint32(target-end)) }
}

// align pads the code to a multiple of 64 bytes with instructions that do nothing.
func (a *assembler) align() {
	for len(a.code)%8 != 0 {
		a.bytes(0x90)
	}
	for len(a.code)%64 != 0 {
		a.bytes(0x0f, 0x1f, 0x84, 0, 0, 0, 0, 0)
	}
}

// leave emits VZEROUPPER and RET.
func (a *assembler) leave() { a.bytes(0xc5, 0xf8, 0x77, 0xc3) }
