package main

// An encoding is an instruction in Arm's order of operands, with the destination first. Go's assembler has almost no
// vector instructions for floating point, so for those word gives the bits.
type encoding struct {
	word   uint32
	format string
}

func (c *arm64) encode(e encoding, registers ...any) { c.emit(e.format, registers...).word = e.word }

const (
	twoOperands   = " v%v.2d, v%v.2d"
	threeOperands = " v%v.2d, v%v.2d, v%v.2d"
	goBytes       = " V%[3]v.B16, V%[2]v.B16, V%[1]v.B16"
	goWords       = " V%[3]v.D2, V%[2]v.D2, V%[1]v.D2"
)

// fmin and fmax are Go's min and max as they stand: NaN wins, and -0 is less than +0.
var armOperations = map[operation]encoding{
	opAdd:       {0x4e60d400, "fadd" + threeOperands},
	opSub:       {0x4ee0d400, "fsub" + threeOperands},
	opMul:       {0x6e60dc00, "fmul" + threeOperands},
	opDiv:       {0x6e60fc00, "fdiv" + threeOperands},
	opMin:       {0x4ee0f400, "fmin" + threeOperands},
	opMax:       {0x4e60f400, "fmax" + threeOperands},
	opMagnitude: {0x4e60f400, "fmax" + threeOperands},
	opSqrt:      {0x6ee1f800, "fsqrt" + twoOperands},
	opAbs:       {0x4ee0f800, "fabs" + twoOperands},
	opNeg:       {0x6ee0f800, "fneg" + twoOperands},
	opAnd:       {format: "VAND" + goBytes},
	opOr:        {format: "VORR" + goBytes},
	opXor:       {format: "VEOR" + goBytes},
	opAddInt:    {format: "VADD" + goWords},
	opSubInt:    {format: "VSUB" + goWords},
}

var (
	timesFirstLane = encoding{0x4fc09000, "fmul v%v.2d, v%v.2d, v%v.d[0]"}
	isEqual        = encoding{0x4e60e400, "fcmeq" + threeOperands}
	isGreater      = encoding{0x6ee0e400, "fcmgt" + threeOperands}
	isNegative     = encoding{0x4ee0a800, "cmlt" + twoOperands + ", #0"}
	pairwiseMax    = encoding{0x6ea0a400, "umaxp v%v.4s, v%v.4s, v%v.4s"}
)

func (c *arm64) has(op operation) bool { return armOperations[op] != encoding{} }

// onHalves emits an instruction for each register of the shape. Its operands are vectors, with the destination first.
func (c *arm64) onHalves(s shape, e encoding, operands ...vector) {
	for h := range c.halves(s, operands[0]) {
		var registers []any
		for _, x := range operands {
			registers = append(registers, c.halves(s, x)[h])
		}
		c.encode(e, registers...)
	}
}

func (c *arm64) apply(s shape, op operation, out, x, y vector) {
	broadcast := func(v vector) bool { return c.pairs[v-1].spread != nil }
	if op == opMul && broadcast(x) {
		x, y = y, x
	}
	switch {
	case y == 0:
		c.onHalves(s, armOperations[op], out, x)
	case op == opMul && broadcast(y):
		for h, r := range c.halves(s, out) {
			c.encode(timesFirstLane, r, c.halves(s, x)[h], c.first(y))
		}
	default:
		c.onHalves(s, armOperations[op], out, x, y)
	}
}

func (c *arm64) applyTo(s shape, op operation, out, x vector, y address) {
	loaded := c.newVector()
	c.load(s, loaded, y)
	c.apply(s, op, out, x, loaded)
}

func (c *arm64) shift(s shape, out, x vector, count int) {
	name := "VSHL"
	if count < 0 {
		name, count = "VUSHR", -count
	}
	for h, r := range c.halves(s, out) {
		c.emit("%s $%d, V%v.D2, V%v.D2", name, count, c.halves(s, x)[h], r)
	}
}

func (c *arm64) upperHalf(s shape, x vector) vector {
	if r := c.halves(s, x); len(r) == 2 {
		return c.pairOf(r[1], nil)
	}
	out := c.newVector()
	c.emit("VDUP V%v.D[1], V%v.D2", c.first(x), c.first(out))
	return out
}

// A condition has all of a lane's bits set where it holds.
func (c *arm64) compare(s shape, x vector, r relation, y vector) vector {
	out := c.newVector()
	c.onHalves(s, map[relation]encoding{equal: isEqual, less: isGreater}[r], out, y, x)
	return out
}

func (c *arm64) negative(s shape, x vector) vector {
	out := c.newVector()
	c.onHalves(s, isNegative, out, x)
	return out
}

// armCopy is dropped where its two registers turn out to be the same.
const armCopy = "VMOV V%[2]v.B16, V%[1]v.B16"

func (c *arm64) choose(s shape, out, condition, yes, no vector) {
	c.onHalves(s, encoding{format: armCopy}, out, condition)
	c.onHalves(s, encoding{format: "VBSL" + goBytes}, out, yes, no)
}

// jumpIfAny gathers a piece of every lane into the first, and tests that.
func (c *arm64) jumpIfAny(s shape, condition vector, label string) {
	r := c.halves(s, condition)
	merged := r[0]
	if s.width == 4 {
		merged = newHalf()
		c.encode(armOperations[opOr], merged, r[0], r[1])
	}
	if s.width > 1 {
		both := merged
		merged = newHalf()
		c.encode(pairwiseMax, merged, both, both)
	}
	_, bits := c.newInteger()
	c.emit("FMOVD F%v, R%v", merged, bits)
	c.branch(label, "CBNZ R%v, ", bits)
}
