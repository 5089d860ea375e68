package unroll

import (
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/formula/internal/native"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
)

// maxInlined bounds the registers of arguments for which a function is written out. Beyond that a call costs little
// beside the work, and its loop spares the instruction cache.
const maxInlined = 8

// inlines reports whether the code can do the call's work itself, and gains by that.
func (b *Builder) inlines(c *call) bool {
	return c.whole == nil && (c.op == ir.Exp || c.op == ir.Log || c.op == ir.Sin) && len(c.arguments[0]) <= maxInlined*b.capacity
}

// inline returns the stores that fill the call's results without a pause.
func (b *Builder) inline(c *call) (stores []ref) {
	at := 0
	for arguments := range slices.Chunk(c.arguments[0], b.capacity) {
		// Spare lanes get a real argument, so that they never look like a rare one.
		g := generator{b, lanesFor(len(arguments))}
		x := scalar.Register(b.pack(padded(arguments, g.lanes)))
		var results [2]scalar.Register
		switch c.op {
		case ir.Exp:
			results[0] = scalar.GenerateExp(g, x)
		case ir.Log:
			results[0] = scalar.GenerateLog(g, x)
		default:
			results[0], results[1] = scalar.GenerateSinCos(g, x)
		}
		for k, target := range c.results {
			if target != undefined {
				stores = append(stores, b.shared(operation{kind: store, lanes: g.lanes, a: target, b: ref(results[k]), at: at}))
			}
		}
		at += len(arguments)
	}
	return stores
}

// guarded returns the result, or NaN if an inlined function has met a rare argument.
func (b *Builder) guarded(result Number) Number {
	for lanes := maxLanes; lanes > 1; lanes /= 2 {
		if mask := b.usual[lanes]; mask != undefined {
			half := generator{b, lanes / 2}
			half.require(half.bitwise(native.And, mask, b.pack(elements(mask, lanes)[lanes/2:])))
		}
	}
	if b.usual[1] == undefined {
		return result
	}
	g := generator{b, 1}
	poison := g.bitwise(native.AndNot, b.usual[1], ref(g.Number(math.NaN())))
	return Number{g.bitwise(native.Or, poison, b.pack([]Number{result})), 0}
}

// generator adds operations on whole registers of so many lanes.
type generator struct {
	b     *Builder
	lanes int
}

type register = scalar.Register

func (g generator) bitwise(op native.BitOp, x, y ref) ref {
	return g.b.shared(operation{kind: bitwise, bitOp: op, lanes: g.lanes, a: x, b: y})
}

func (g generator) require(mask ref) {
	if earlier := g.b.usual[g.lanes]; earlier != undefined {
		mask = g.bitwise(native.And, earlier, mask)
	}
	g.b.usual[g.lanes] = mask
}

func (g generator) arithmetic(op ir.Op, x, y register) register {
	return register(g.b.compute(op, g.lanes, ref(x), ref(y)))
}

func (g generator) onBits(op native.BitOp, x, y register) register {
	return register(g.bitwise(op, ref(x), ref(y)))
}

func (g generator) Number(value float64) register {
	return register(g.b.pack(slices.Repeat([]Number{g.b.Constant(value)}, g.lanes)))
}

func (g generator) ShiftLeft(x register, count int) register {
	return register(g.b.shared(operation{kind: shift, lanes: g.lanes, a: ref(x), at: count}))
}

func (g generator) ShiftRight(x register, count int) register { return g.ShiftLeft(x, -count) }

func (g generator) Add(x, y register) register     { return g.arithmetic(ir.Add, x, y) }
func (g generator) Sub(x, y register) register     { return g.arithmetic(ir.Sub, x, y) }
func (g generator) Mul(x, y register) register     { return g.arithmetic(ir.Mul, x, y) }
func (g generator) Div(x, y register) register     { return g.arithmetic(ir.Div, x, y) }
func (g generator) And(x, y register) register     { return g.onBits(native.And, x, y) }
func (g generator) Xor(x, y register) register     { return g.onBits(native.Xor, x, y) }
func (g generator) AddBits(x, y register) register { return g.onBits(native.AddBits, x, y) }
func (g generator) AtMost(x, y register) register  { return g.onBits(native.AtMost, x, y) }
func (g generator) Require(x, y register)          { g.require(ref(g.AtMost(x, y))) }
