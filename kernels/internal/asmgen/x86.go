package main

import (
	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// x86 is the machine for AVX-512 and AVX2. avo allocates its registers.
type x86 struct {
	registers  []reg.Register // of every kind, by number less one
	pool       pool
	frameBytes int // of the function in hand
}

func (c *x86) number(r reg.Register) int {
	c.registers = append(c.registers, r)
	return len(c.registers)
}

func (c *x86) gp(x integer) reg.Register { return c.registers[x-1] }

func (c *x86) newInteger() (integer, reg.Register) {
	r := GP64()
	return integer(c.number(r)), r
}

func (c *x86) memory(a address) Mem {
	if a.base == frame {
		return NewStackAddr(a.offset)
	}
	at := Mem{Base: c.gp(a.base), Disp: a.offset}
	if a.index != 0 {
		at = at.Idx(c.gp(a.index), uint8(a.scale))
	}
	return at
}

func (c *x86) words(run ...uint64) Mem {
	return NewDataAddr(NewStaticSymbol("constants"), c.pool.place(run...))
}

// slot returns the place of a parameter or a result.
func slot(component gotypes.Component) Mem {
	resolved, err := component.Resolve()
	if err != nil {
		panic(err)
	}
	return resolved.Addr
}

func (c *x86) begin(name, signature string) {
	TEXT(name+pick("AVX512", "AVX2"), NOSPLIT, "func"+signature)
	c.frameBytes = 0
}

func (c *x86) leave(frameBytes int) {
	if frameBytes > c.frameBytes {
		AllocLocal(frameBytes - c.frameBytes)
		c.frameBytes = frameBytes
	}
	VZEROUPPER()
	RET()
}

var x86Jumps = map[relation]func(Op){equal: JEQ, notEqual: JNE, less: JLT, lessOrEqual: JLE, greater: JGT, greaterOrEqual: JGE}

func (c *x86) label(name string) { Label(name) }
func (c *x86) jump(label string) { JMP(LabelRef(label)) }

func (c *x86) jumpIf(x integer, r relation, y integer, label string) {
	CMPQ(c.gp(x), c.gp(y))
	x86Jumps[r](LabelRef(label))
}

func (c *x86) jumpIfConstant(x integer, r relation, y int, label string) {
	if y == 0 {
		TESTQ(c.gp(x), c.gp(x))
	} else {
		CMPQ(c.gp(x), I32(y))
	}
	x86Jumps[r](LabelRef(label))
}

func (c *x86) jumpIfClear(x integer, bit int, label string) {
	TESTQ(I32(bit), c.gp(x))
	JEQ(LabelRef(label))
}

func (c *x86) param(name string) integer {
	x, r := c.newInteger()
	Load(Param(name), r)
	return x
}

func (c *x86) returnInteger(x integer) { Store(c.gp(x), ReturnIndex(0)) }

func (c *x86) zero() integer {
	x, r := c.newInteger()
	XORQ(r, r)
	return x
}

func (c *x86) offset(x integer, by int) integer {
	out, r := c.newInteger()
	if by == 0 {
		MOVQ(c.gp(x), r)
	} else {
		LEAQ(Mem{Base: c.gp(x), Disp: by}, r)
	}
	return out
}

func (c *x86) loadInteger(from address) integer {
	x, r := c.newInteger()
	MOVQ(c.memory(from), r)
	return x
}

func (c *x86) constants(run []uint64, at int) integer {
	x, r := c.newInteger()
	LEAQ(c.words(run...).Offset(8*at), r)
	return x
}

func (c *x86) move(x, from integer)         { MOVQ(c.gp(from), c.gp(x)) }
func (c *x86) add(x, y integer)             { ADDQ(c.gp(y), c.gp(x)) }
func (c *x86) sub(x, y integer)             { SUBQ(c.gp(y), c.gp(x)) }
func (c *x86) addConstant(x integer, y int) { ADDQ(I32(y), c.gp(x)) }
func (c *x86) andConstant(x integer, y int) { ANDQ(I32(y), c.gp(x)) }
func (c *x86) shiftLeft(x integer, by int)  { SHLQ(U8(by), c.gp(x)) }
