package main

import (
	"fmt"
	"maps"
	"math/bits"
	"slices"

	"github.com/mmcloughlin/avo/gotypes"
)

// arm64 is the machine for NEON. It collects instructions on virtual registers, which write allocates and prints.
type arm64 struct {
	functions    []*armFunction
	*armFunction                // the one in hand
	integers     []*armRegister // by number less one
	pairs        []*pair
	pool         pool
}

type armFunction struct {
	kernel
	layout     *gotypes.Signature
	code       []*armInstruction
	frameBytes int
	// poolBase holds the address of the constants, if any are used.
	poolBase *armRegister
	// indexed remembers the registers that hold base + scale·index, since a load of a pair takes only an offset.
	indexed map[address]*armRegister
}

// An armInstruction is printed by fmt once its registers have numbers.
type armInstruction struct {
	format   string
	operands []any
	// word is the encoding, with zeros for the registers, of an instruction that Go's assembler lacks. The format is
	// then in Arm's syntax, and the operands are the registers Rd, Rn and Rm.
	word uint32
	// label marks a place instead of being an instruction, and target is where a branch goes.
	label, target string
	omitted       bool
}

func (c *arm64) emit(format string, operands ...any) *armInstruction {
	i := &armInstruction{format: format, operands: operands}
	c.code = append(c.code, i)
	return i
}

func (c *arm64) gp(x integer) *armRegister { return c.integers[x-1] }

func (c *arm64) newInteger() (integer, *armRegister) {
	c.integers = append(c.integers, &armRegister{})
	return integer(len(c.integers)), c.integers[len(c.integers)-1]
}

// change returns a register that is about to be written, and forgets the addresses that were made from it.
func (c *arm64) change(x integer) *armRegister {
	maps.DeleteFunc(c.indexed, func(a address, _ *armRegister) bool { return a.base == x || a.index == x })
	return c.gp(x)
}

// An armMemory is base + offset, or base + index·2^shift. A nil base is the stack pointer.
type armMemory struct {
	base, index   *armRegister
	offset, shift int
}

func (a armMemory) String() string {
	switch {
	case a.base == nil:
		return fmt.Sprintf("%d(RSP)", a.offset)
	case a.index == nil:
		return fmt.Sprintf("%d(R%v)", a.offset, a.base)
	case a.shift == 0:
		return fmt.Sprintf("(R%v)(R%v)", a.base, a.index)
	}
	return fmt.Sprintf("(R%v)(R%v<<%d)", a.base, a.index, a.shift)
}

// The word at the stack pointer is for the link register, and the next is skipped to align the locals.
const armLocals = 16

// memory returns an operand for an access of so many bytes. The assembler sees to offsets that are out of range.
func (c *arm64) memory(a address, size int) armMemory {
	var base *armRegister
	if a.base == frame {
		a.offset += armLocals
	} else {
		base = c.gp(a.base)
	}
	if a.index == 0 {
		return armMemory{base: base, offset: a.offset}
	}
	shift := bits.TrailingZeros(uint(a.scale))
	if a.offset == 0 && size <= 8 && (a.scale == size || a.scale == 1) {
		return armMemory{base: base, index: c.gp(a.index), shift: shift}
	}
	key := address{base: a.base, index: a.index, scale: a.scale}
	if c.indexed[key] == nil {
		c.indexed[key] = &armRegister{}
		if base == nil {
			c.emit("ADD R%v.UXTX<<%d, RSP, R%v", c.gp(a.index), shift, c.indexed[key])
		} else {
			c.emit("ADD R%v<<%d, R%v, R%v", c.gp(a.index), shift, base, c.indexed[key])
		}
	}
	return armMemory{base: c.indexed[key], offset: a.offset}
}

// words returns the place of some constants. The first use makes the function start by loading their address.
func (c *arm64) words(run ...uint64) armMemory {
	if c.poolBase == nil {
		c.poolBase = &armRegister{}
		c.code = slices.Insert(c.code, 0, &armInstruction{format: "MOVD $constants<>(SB), R%v", operands: []any{c.poolBase}})
	}
	return armMemory{base: c.poolBase, offset: c.pool.place(run...)}
}

func (c *arm64) begin(name, signature string) {
	c.armFunction = &armFunction{kernel: kernel{name, signature}, layout: parseSignature(signature), indexed: map[address]*armRegister{}}
	c.functions = append(c.functions, c.armFunction)
}

func (c *arm64) leave(frameBytes int) {
	c.frameBytes = max(c.frameBytes, frameBytes)
	c.emit("RET")
}

func (c *arm64) label(name string) {
	clear(c.indexed)
	c.code = append(c.code, &armInstruction{label: name})
}

func (c *arm64) branch(label, format string, operands ...any) {
	c.emit(format+label, operands...).target = label
}

var armBranches = map[relation]string{equal: "BEQ ", notEqual: "BNE ", less: "BLT ", lessOrEqual: "BLE ", greater: "BGT ", greaterOrEqual: "BGE "}

func (c *arm64) jump(label string) { c.branch(label, "B ") }

func (c *arm64) jumpIf(x integer, r relation, y integer, label string) {
	c.emit("CMP R%v, R%v", c.gp(y), c.gp(x))
	c.branch(label, armBranches[r])
}

func (c *arm64) jumpIfConstant(x integer, r relation, y int, label string) {
	c.emit("CMP $%d, R%v", y, c.gp(x))
	c.branch(label, armBranches[r])
}

func (c *arm64) jumpIfClear(x integer, bit int, label string) {
	c.branch(label, "TBZ $%d, R%v, ", bits.TrailingZeros(uint(bit)), c.gp(x))
}

func (c *arm64) param(name string) integer {
	x, r := c.newInteger()
	parameter, load := c.layout.Params().Lookup(name), "MOVD"
	if resolved, err := parameter.Resolve(); err == nil && resolved.Type.Name() == "bool" {
		load = "MOVBU"
	}
	c.emit("%s %s, R%v", load, slot(parameter).Asm(), r)
	return x
}

func (c *arm64) returnInteger(x integer) {
	c.emit("MOVD R%v, %s", c.gp(x), slot(c.layout.Results().At(0)).Asm())
}

func (c *arm64) zero() integer {
	x, r := c.newInteger()
	c.emit("MOVD ZR, R%v", r)
	return x
}

func (c *arm64) offset(x integer, by int) integer {
	out, r := c.newInteger()
	c.plus(r, c.gp(x), by)
	return out
}

func (c *arm64) plus(out, x *armRegister, y int) {
	switch {
	case y == 0:
		c.emit("MOVD R%v, R%v", x, out)
	case y < 0:
		c.emit("SUB $%d, R%v, R%v", -y, x, out)
	default:
		c.emit("ADD $%d, R%v, R%v", y, x, out)
	}
}

func (c *arm64) loadInteger(from address) integer {
	x, r := c.newInteger()
	c.emit("MOVD %v, R%v", c.memory(from, 8), r)
	return x
}

func (c *arm64) constants(run []uint64, at int) integer {
	x, r := c.newInteger()
	place := c.words(run...)
	c.plus(r, place.base, place.offset+8*at)
	return x
}

func (c *arm64) move(x, from integer)         { c.plus(c.change(x), c.gp(from), 0) }
func (c *arm64) add(x, y integer)             { c.emit("ADD R%v, R%v", c.gp(y), c.change(x)) }
func (c *arm64) sub(x, y integer)             { c.emit("SUB R%v, R%v", c.gp(y), c.change(x)) }
func (c *arm64) addConstant(x integer, y int) { c.plus(c.change(x), c.gp(x), y) }
func (c *arm64) andConstant(x integer, y int) { c.emit("AND $%d, R%v", y, c.change(x)) }
func (c *arm64) shiftLeft(x integer, by int)  { c.emit("LSL $%d, R%v", by, c.change(x)) }
