package main

import (
	"strings"

	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/reg"
)

// operands are the parameters of a kernel, which are named by single letters: a
// and b are scalars, and the rest are arrays.
type operands struct {
	block
	scalars map[rune]value
	arrays  map[rune]reg.Register
}

// declare starts a kernel whose parameters are the letters and a length n.
func declare(s isa, name, letters, result string) (o operands, n reg.Register) {
	signature := "("
	for _, l := range letters {
		if strings.ContainsRune("ab", l) {
			signature += string(l) + " float64, "
		} else {
			signature += string(l) + " *float64, "
		}
	}
	function(s, name, signature+"n int) "+result)
	o = operands{start(s), map[rune]value{}, map[rune]reg.Register{}}
	for _, l := range letters {
		if strings.ContainsRune("ab", l) {
			o.scalars[l] = o.scalarParam(string(l))
		} else {
			o.arrays[l] = param(string(l))
		}
	}
	return o, param("n")
}

func (o operands) on(b block) operands {
	o.block = b
	return o
}

func (o operands) get(letter rune) value {
	if v, ok := o.scalars[letter]; ok {
		return v
	}
	return o.load(o.arrays[letter])
}

func (o operands) set(letter rune, v value) { o.store(o.arrays[letter], v) }

// mapping emits a kernel that runs body on every element.
func mapping(s isa, name, letters string, unroll int, body func(operands)) {
	o, n := declare(s, name, letters, "")
	step := func(b block) { body(o.on(b)) }
	o.withCount(unroll).each(n, step)
	o.each(n, step)
	o.halvingTail(n, step)
	finish()
}

func elementwise(s isa) {
	emit := func(name, inputs string, f func(o operands) value) {
		mapping(s, name, "d"+inputs, 4, func(o operands) { o.set('d', f(o)) })
	}
	emit("add", "xy", func(o operands) value { return o.add(o.get('x'), o.get('y')) })
	emit("sub", "xy", func(o operands) value { return o.sub(o.get('x'), o.get('y')) })
	emit("mul", "xy", func(o operands) value { return o.mul(o.get('x'), o.get('y')) })
	emit("div", "xy", func(o operands) value { return o.div(o.get('x'), o.get('y')) })
	emit("scale", "ax", func(o operands) value { return o.mul(o.get('a'), o.get('x')) })
	emit("shift", "ax", func(o operands) value { return o.add(o.get('a'), o.get('x')) })
	emit("sqrt", "x", func(o operands) value { return o.sqrt(o.get('x')) })
	emit("abs", "x", func(o operands) value { return o.abs(o.get('x')) })
	emit("neg", "x", func(o operands) value { return o.neg(o.get('x')) })
	emit("min", "xy", func(o operands) value { return o.min(o.get('x'), o.get('y')) })
	emit("max", "xy", func(o operands) value { return o.neg(o.min(o.neg(o.get('x')), o.neg(o.get('y')))) })
	emit("fill", "a", func(o operands) value { return o.get('a') })
	emit("addScaled", "xay", func(o operands) value {
		return o.applyTo(VADDPD, o.applyTo(VMULPD, o.get('a'), o.arrays['y']), o.arrays['x'])
	})
	emit("axpby", "axby", func(o operands) value { return o.mulAdd(o.get('a'), o.get('x'), o.mul(o.get('b'), o.get('y'))) })
	emit("mulAdd", "xyz", func(o operands) value { return o.mulAdd(o.get('x'), o.get('y'), o.get('z')) })
}
