package native

import "math/bits"

// A neonOpcode is an instruction with zeros for its registers, as in part C7 of the Arm Architecture Reference Manual.
type neonOpcode struct {
	vector   uint32 // on two lanes
	scalar   uint32 // on one, where that may be faster
	reversed bool   // the second operand comes first, as the only one of a unary instruction must
}

var neonOpcodes = [...]neonOpcode{
	add:         {0x4e60d400, 0x1e602800, false}, // FADD
	subtract:    {0x4ee0d400, 0x1e603800, false}, // FSUB
	multiply:    {0x6e60dc00, 0x1e600800, false}, // FMUL
	divide:      {0x6e60fc00, 0x1e601800, false}, // FDIV
	minimum:     {0x4ee0f400, 0x1e605800, false}, // FMIN
	maximum:     {0x4e60f400, 0x1e604800, false}, // FMAX
	and:         {0x4e201c00, 0, false},          // AND
	andNot:      {0x4e601c00, 0, true},           // BIC
	or:          {0x4ea01c00, 0, false},          // ORR
	xor:         {0x6e201c00, 0, false},          // EOR
	equal:       {0x4e60e400, 0, false},          // FCMEQ
	less:        {0x6ee0e400, 0, true},           // FCMGT
	lessOrEqual: {0x6e60e400, 0, true},           // FCMGE
	addBits:     {0x4ee08400, 0, false},          // ADD
	shiftLeft:   {0x6ee04400, 0, false},          // USHL, which goes right by a negative count
	negate:      {0x6ee0f800, 0, true},           // FNEG
	absolute:    {0x4ee0f800, 0, true},           // FABS
	floor:       {0x4e619800, 0x1e654000, true},  // FRINTM
	squareRoot:  {0x6ee1f800, 0x1e61c000, true},  // FSQRT
	shiftIn:     {0x6e004000, 0, false},          // EXT by 8 bytes
	evenLanes:   {0x4ec01800, 0, false},          // UZP1
	oddLanes:    {0x4ec05800, 0, false},          // UZP2
	zipLower:    {0x4ec03800, 0, false},          // ZIP1
	zipUpper:    {0x4ec07800, 0, false},          // ZIP2
}

const (
	neonDuplicate = 0x4e080400 // DUP of the lower lane
	neonAddPair   = 0x7e70d800 // FADDP
	neonMoveLower = 0x1e604000 // FMOV, which clears the upper lane

	arm64Add               = 0x8b000000 // with a shift from bit 10
	arm64AddImmediate      = 0x91000000 // of 12 bits from bit 10
	arm64SubtractImmediate = 0xd1000000
	arm64AndImmediate      = 0x92400000
	arm64MoveZero          = 0xd2800000 // MOVZ: 16 bits from bit 5, put in the quarter that bit 21 on names
	arm64MoveKeep          = 0xf2800000 // MOVK
	arm64Compare           = 0xeb00001f
	arm64BranchEqual       = 0x54000000 // by a count of instructions from bit 5
	arm64BranchLess        = 0x5400000b
	arm64BranchAndLink     = 0x94000000
	arm64NoOperation       = 0xd503201f
	arm64Return            = 0xd65f03c0
)

// Loads and stores are given as LDUR and STUR, whose offset is 9 bits with a sign, from bit 12.
const (
	arm64Load  = 0xf8400000
	arm64Store = 0xf8000000

	scaledOffset   = 0x01000000 // the offset is 12 bits from bit 10 instead, in units of the size
	registerOffset = 0x00206800 // or else a register
)

var ( // by lanes
	neonLoads  = [...]uint32{1: 0xfc400000, 2: 0x3cc00000}
	neonStores = [...]uint32{1: 0xfc000000, 2: 0x3c800000}
)

// The encoder's own integer registers, for the operands that no instruction can hold.
const (
	addressRegister   = 16
	immediateRegister = 17
)

// instruction emits a word with its registers in their usual places: Rd, Rn and Rm.
func (a *neon) instruction(word uint32, d, n, m byte) {
	a.word(word | uint32(m)<<16 | uint32(n)<<5 | uint32(d))
}

// transfer emits a load or store of size bytes.
func (a *neon) transfer(word uint32, size int, r byte, memory operand) {
	base, offset := memory.base, memory.displacement
	if memory.scale != 0 {
		a.addScaled(addressRegister, memory)
		base = addressRegister
	}
	switch {
	case offset >= 0 && offset%size == 0 && offset/size < 1<<12:
		a.instruction(word|scaledOffset|uint32(offset/size)<<10, r, base, 0)
	case offset >= -256 && offset < 256:
		a.instruction(word|uint32(offset&511)<<12, r, base, 0)
	default:
		a.setInteger(immediateRegister, offset)
		a.instruction(word|registerOffset, r, base, immediateRegister)
	}
}

// addScaled sets r to base + scale·index.
func (a *neon) addScaled(r byte, o operand) {
	a.instruction(arm64Add|uint32(bits.TrailingZeros(uint(o.scale)))<<10, r, o.base, o.index)
}

func (a *neon) addImmediate(r, from byte, value int) {
	switch {
	case value >= 0 && value < 1<<12:
		a.instruction(arm64AddImmediate|uint32(value)<<10, r, from, 0)
	case value < 0 && -value < 1<<12:
		a.instruction(arm64SubtractImmediate|uint32(-value)<<10, r, from, 0)
	default:
		a.setInteger(immediateRegister, value)
		a.instruction(arm64Add, r, from, immediateRegister)
	}
}

func (a *neon) setInteger(r byte, value int) {
	a.instruction(arm64MoveZero|uint32(uint16(value))<<5, r, 0, 0)
	for quarter := uint32(1); quarter < 4; quarter++ {
		if piece := uint16(int64(value) >> (16 * quarter)); piece != 0 {
			a.instruction(arm64MoveKeep|quarter<<21|uint32(piece)<<5, r, 0, 0)
		}
	}
}
