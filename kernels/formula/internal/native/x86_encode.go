package native

// An x86Opcode is a vector instruction, as in volume 2 of Intel's Software Developer's Manual.
type x86Opcode struct {
	table, code byte // table 1, 2 or 3 is the escape 0F, 0F38 or 0F3A
	prefix      byte // 0, 2 or 3 is 66, F3 or F2
	wide        bool // VEX.W; EVEX.W is always set, for 64-bit lanes
	scalar      bool // with the prefix F2, it works on one lane
	immediate   bool
	value       byte
}

func (o x86Opcode) with(immediate byte) x86Opcode {
	o.immediate, o.value = true, immediate
	return o
}

var (
	vloadpd       = x86Opcode{table: 1, code: 0x10, scalar: true}
	vstorepd      = x86Opcode{table: 1, code: 0x11, scalar: true}
	vmovapd       = x86Opcode{table: 1, code: 0x28}
	vcmppd        = x86Opcode{table: 1, code: 0xc2, scalar: true}
	vbroadcastsd  = x86Opcode{table: 2, code: 0x19}
	vmaskloadpd   = x86Opcode{table: 2, code: 0x2d}
	vmaskstorepd  = x86Opcode{table: 2, code: 0x2f}
	vpmovm2q      = x86Opcode{table: 2, code: 0x38, prefix: 2}
	vpmovq2m      = x86Opcode{table: 2, code: 0x39, prefix: 2}
	vperm2f128    = x86Opcode{table: 3, code: 0x06}
	vextractf128  = x86Opcode{table: 3, code: 0x19}
	vextractf64x4 = x86Opcode{table: 3, code: 0x1b}
)

var x86Opcodes = [...]x86Opcode{
	add:         {table: 1, code: 0x58, scalar: true},
	subtract:    {table: 1, code: 0x5c, scalar: true},
	multiply:    {table: 1, code: 0x59, scalar: true},
	divide:      {table: 1, code: 0x5e, scalar: true},
	and:         {table: 1, code: 0x54},
	andNot:      {table: 1, code: 0x55},
	or:          {table: 1, code: 0x56},
	xor:         {table: 1, code: 0x57},
	equal:       vcmppd.with(0x00),
	less:        vcmppd.with(0x11),
	lessOrEqual: vcmppd.with(0x12),
	addBits:     {table: 1, code: 0xd4},                     // VPADDQ
	shiftLeft:   {table: 2, code: 0x47, wide: true},         // VPSLLVQ
	shiftRight:  {table: 2, code: 0x45, wide: true},         // VPSRLVQ
	floor:       x86Opcode{table: 3, code: 0x09}.with(0x09), // VROUNDPD
	squareRoot:  {table: 1, code: 0x51, scalar: true},

	lesserOrSecond: {table: 1, code: 0x5d, scalar: true}, // VMINPD
	unpackLower:    {table: 1, code: 0x14},
	unpackUpper:    {table: 1, code: 0x15},
	oddThenEven:    x86Opcode{table: 1, code: 0xc6}.with(0b0101), // VSHUFPD
	lowerHalves:    vperm2f128.with(0x20),
	middleHalves:   vperm2f128.with(0x21),
	upperHalves:    vperm2f128.with(0x31),
	swapMiddle:     x86Opcode{table: 3, code: 0x01, wide: true}.with(0b11_01_10_00), // VPERMPD
	alignLast:      x86Opcode{table: 3, code: 0x03}.with(7),                         // VALIGNQ
	pickLanes:      {table: 2, code: 0x77},                                          // VPERMI2PD
	pickInto:       {table: 2, code: 0x7f},                                          // VPERMT2PD
}

// The opcodes of integer instructions on a register and an operand.
const (
	x86Subtract  = 0x2b
	x86Compare   = 0x3b
	x86Immediate = 0x81 // the operation that stands in the register's place, on an immediate
	x86Store     = 0x89
	x86Move      = 0x8b
	x86Address   = 0x8d

	x86And = 4 // for x86Immediate
)

// Values for the masking of vector, which uses the register k1.
const (
	unmasked = 0x00
	merging  = 0x01
	zeroing  = 0x81

	k1 = 1
)

// extension returns the bits X and B of a prefix.
func extension(o operand) byte {
	if o.memory {
		return o.index>>3<<1 | o.base>>3
	}
	return o.base >> 3
}

// operands always spends four bytes on a displacement, since EVEX would scale a short one.
func (x *x86) operands(r byte, o operand) {
	const none = 4 // as an index; as a base, it announces a byte with the scale, the index and the base
	if !o.memory {
		x.bytes(0xc0 | r&7<<3 | o.base&7)
		return
	}
	index := o.index & 7
	if o.scale == 0 {
		index = none
	}
	x.bytes(0x80|r&7<<3|none, [...]byte{2: 1, 4: 2}[o.scale]<<6|index<<3|o.base&7)
	x.word(uint32(o.displacement))
}

func (x *x86) integer(code, r byte, o operand) {
	x.bytes(0x48|r>>3<<2|extension(o), code)
	x.operands(r, o)
}

// needsEVEX reports whether only AVX-512 can encode an instruction.
func needsEVEX(lanes int, r, first byte, second operand) bool {
	return lanes == 8 || max(r, first, second.base) >= 16
}

// vector emits r = op(first, second) on 1, 2, 4 or 8 lanes. An instruction without a first takes 0 there.
func (x *x86) vector(lanes int, op x86Opcode, r, first byte, second operand, masking byte) {
	x.encode(needsEVEX(lanes, r, first, second), lanes, op, r, first, second, masking)
}

func (x *x86) encode(evex bool, lanes int, op x86Opcode, r, first byte, second operand, masking byte) {
	if lanes == 1 && op.scalar {
		op.prefix = 3
	}
	extensions := ^(r>>3&1<<2 | extension(second)) << 5
	rest := ^first&15<<3 | max(op.prefix, 1)
	length := byte(lanes / 4) // 0, 1 or 2 is 128, 256 or 512 bits
	if evex {
		x.bytes(0x62, extensions|^r&16|op.table, 0x84|rest, length<<5|^first&16>>1|masking)
	} else {
		if op.wide {
			rest |= 0x80
		}
		x.bytes(0xc4, extensions|op.table, rest|length<<2)
	}
	x.bytes(op.code)
	x.operands(r, second)
	if op.immediate {
		x.bytes(op.value)
	}
}
