package main

// A pair is a vector of four numbers in two NEON registers, which one instruction loads or stores.
// A narrower shape uses only the first.
type pair struct {
	halves [2]*armRegister
	// A number that is broadcast has one register for both halves. It is loaded into the first lane alone, which is all
	// that a multiplication needs. spread copies it to the other lane, and is omitted until something else reads it.
	spread *armInstruction
}

func newHalf() *armRegister { return &armRegister{vector: true} }

func (c *arm64) numberPair(p *pair) vector {
	c.pairs = append(c.pairs, p)
	return vector(len(c.pairs))
}

func (c *arm64) pairOf(low, high *armRegister) vector {
	return c.numberPair(&pair{halves: [2]*armRegister{low, high}})
}

func (c *arm64) newVector() vector { return c.pairOf(newHalf(), newHalf()) }

// halves returns the registers that a shape uses.
func (c *arm64) halves(s shape, x vector) []*armRegister {
	p := c.pairs[x-1]
	if p.spread != nil && s.width > 1 {
		p.spread.omitted = false
	}
	return p.halves[:(s.width+1)/2]
}

// first returns the register that has the first lane.
func (c *arm64) first(x vector) *armRegister { return c.pairs[x-1].halves[0] }

func (c *arm64) clear(out vector) {
	for _, r := range c.pairs[out-1].halves {
		c.emit("VMOVI $0, V%v.B16", r)
	}
}

func (c *arm64) loadNumber(from any) vector {
	r := newHalf()
	c.emit("FMOVD %v, F%v", from, r)
	spread := c.emit("VDUP V%v.D[0], V%v.D2", r, r)
	spread.omitted = true
	return c.numberPair(&pair{[2]*armRegister{r, r}, spread})
}

func (c *arm64) broadcast(from address) vector { return c.loadNumber(c.memory(from, 8)) }

func (c *arm64) scalarParam(name string) vector {
	return c.loadNumber(slot(c.layout.Params().Lookup(name)).Asm())
}

func (c *arm64) constant(bits uint64) vector {
	r := newHalf()
	c.emit("FMOVQ %v, F%v", c.words(bits, bits), r)
	return c.pairOf(r, r)
}

func (c *arm64) returnScalar(k int, x vector) {
	c.emit("FMOVD F%v, %s", c.first(x), slot(c.layout.Results().At(k)).Asm())
}

func (c *arm64) prefetch(at address) { c.emit("PRFM %v, PLDL1KEEP", c.memory(at, 64)) }

// armMoves names the load or store of one register by its size in bytes.
var armMoves = map[int]string{4: "FMOVS", 8: "FMOVD", 16: "FMOVQ"}

func (c *arm64) load(s shape, out vector, from address) {
	r, at := c.halves(s, out), c.memory(from, 8*s.width)
	if len(r) == 2 {
		c.emit("FLDPQ %v, (F%v, F%v)", at, r[0], r[1])
	} else {
		c.emit("%s %v, F%v", armMoves[8*s.width], at, r[0])
	}
}

func (c *arm64) store(s shape, to address, x vector) {
	r, at := c.halves(s, x), c.memory(to, 8*s.width)
	if len(r) == 2 {
		c.emit("FSTPQ (F%v, F%v), %v", r[0], r[1], at)
	} else {
		c.emit("%s F%v, %v", armMoves[8*s.width], r[0], at)
	}
}

var (
	widen  = [2]encoding{{0x0e617800, "fcvtl v%v.2d, v%v.2s"}, {0x4e617800, "fcvtl2 v%v.2d, v%v.4s"}}
	narrow = [2]encoding{{0x0e616800, "fcvtn v%v.2s, v%v.2d"}, {0x4e616800, "fcvtn2 v%v.4s, v%v.2d"}}
)

func (c *arm64) widened(s shape, singles *armRegister) vector {
	out := c.newVector()
	for h, r := range c.halves(s, out) {
		c.encode(widen[h], r, singles)
	}
	return out
}

func (c *arm64) loadSingles(s shape, from address) vector {
	singles := newHalf()
	c.emit("%s %v, F%v", armMoves[4*s.width], c.memory(from, 4*s.width), singles)
	return c.widened(s, singles)
}

func (c *arm64) storeSingles(s shape, to address, x vector) vector {
	singles := newHalf()
	for h, r := range c.halves(s, x) {
		c.encode(narrow[h], singles, r)
	}
	c.emit("%s F%v, %v", armMoves[4*s.width], singles, c.memory(to, 4*s.width))
	return c.widened(s, singles)
}

// everyOther loads elements 0 to 3 and 3 to 6, and takes the even lanes of the first and the odd lanes of the second.
func (c *arm64) everyOther() func(from integer) vector {
	return func(from integer) vector {
		whole, out := span(4), c.newVector()
		for h, unzip := range []string{"VUZP1", "VUZP2"} {
			r := c.halves(whole.shape, whole.past(3 * h).load(from)[0])
			c.emit("%s V%v.D2, V%v.D2, V%v.D2", unzip, r[1], r[0], c.halves(whole.shape, out)[h])
		}
		return out
	}
}

func (c *arm64) gather(from, stride integer) vector {
	out := c.newVector()
	for _, r := range c.pairs[out-1].halves {
		c.emit("FMOVD (R%v), F%v", c.gp(from), r)
		c.add(from, stride)
		c.emit("VLD1 (R%v), V%v.D[1]", c.gp(from), r)
		c.add(from, stride)
	}
	return out
}
