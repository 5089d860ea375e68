package main

import "strings"

// operands are the parameters of a kernel, which are named by single letters: a
// and b are scalars, and the rest are arrays.
type operands struct {
	block
	scalars map[rune]value
	arrays  map[rune]integer
}

// declare starts a kernel whose parameters are the letters and a length n.
func declare(name, letters, result string) (o operands, n integer) {
	signature := "("
	for _, l := range letters {
		if strings.ContainsRune("ab", l) {
			signature += string(l) + " float64, "
		} else {
			signature += string(l) + " *float64, "
		}
	}
	function(name, strings.TrimSpace(signature+"n int) "+result))
	o = operands{start(), map[rune]value{}, map[rune]integer{}}
	for _, l := range letters {
		if strings.ContainsRune("ab", l) {
			o.scalars[l] = o.scalarParam(string(l))
		} else {
			o.arrays[l] = m.param(string(l))
		}
	}
	return o, m.param("n")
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
func mapping(name, letters string, unroll int, body func(operands)) {
	o, n := declare(name, letters, "")
	step := func(b block) { body(o.on(b)) }
	o.withCount(unroll).each(n, step)
	o.each(n, step)
	o.halvingTail(n, step)
	finish()
}

func elementwise() {
	emit := func(name, inputs string, f func(o operands) value) {
		mapping(name, "d"+inputs, 4, func(o operands) { o.set('d', f(o)) })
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
	emit("max", "xy", func(o operands) value { return o.max(o.get('x'), o.get('y')) })
	emit("fill", "a", func(o operands) value { return o.get('a') })
	emit("addScaled", "xay", func(o operands) value {
		return o.applyTo(opAdd, o.applyTo(opMul, o.get('a'), o.arrays['y']), o.arrays['x'])
	})
	emit("axpby", "axby", func(o operands) value { return o.mulAdd(o.get('a'), o.get('x'), o.mul(o.get('b'), o.get('y'))) })
	emit("mulAdd", "xyz", func(o operands) value { return o.mulAdd(o.get('x'), o.get('y'), o.get('z')) })
}
