package main

import (
	"strings"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// fusedLanes is the number of partial sums in package fused.
const fusedLanes = 8

// summing emits a kernel that runs body on every element, and returns the sums of the terms that body gives to add.
// A term must be zero in the lanes that do not exist.
func summing(s isa, name, letters string, count int, body func(o operands, add func(k int, term value))) {
	o, n := declare(s, name, letters, "("+strings.Repeat("float64, ", count)+")")
	round := o.withCount(fusedLanes / o.width)
	sums := make([]value, count)
	for k := range sums {
		sums[k] = o.zeros(round.count)
	}
	step := func(b block, j int) {
		j %= round.count
		body(o.on(b), func(k int, term value) { b.update(VADDPD, sums[k][j:j+1], term) })
	}
	for _, rounds := range []int{2, 1} {
		round.withCount(rounds*round.count).each(n, func(b block) {
			for j := range b.count {
				step(b.register(j), j)
			}
		})
	}
	round.maskedTail(n, step)
	for k, sum := range sums {
		VMOVSD(o.fold(VADDPD, sum), result(k))
	}
	finish()
}

func result(k int) Mem {
	r, err := ReturnIndex(k).Resolve()
	if err != nil {
		panic(err)
	}
	return r.Addr
}

func (o operands) differences(g value, add func(k int, term value)) {
	s, y := o.sub(o.get('x'), o.get('s')), o.sub(g, o.get('y'))
	o.set('s', s)
	o.set('y', y)
	add(0, o.mul(s, y))
	add(1, o.mul(y, y))
	add(2, o.mul(s, g))
}

// steps emits the kernels of steps.go in package fused, which says what they do.
func steps(s isa) {
	summing(s, "differences", "syxz", 3, func(o operands, add func(int, value)) { o.differences(o.get('z'), add) })
	summing(s, "conjugate", "dbz", 2, func(o operands, add func(int, value)) {
		z := o.get('z')
		d := o.clip(o.sub(o.mul(o.get('b'), o.get('d')), z))
		o.set('d', d)
		add(0, o.mul(d, z))
		add(1, o.mul(d, d))
	})
	summing(s, "turn", "dzw", 5, func(o operands, add func(int, value)) {
		g := o.get('z')
		y := o.sub(g, o.get('w'))
		add(0, o.mul(g, g))
		add(1, o.mul(g, y))
		add(2, o.mul(y, y))
		d := o.get('d')
		add(3, o.mul(d, g))
		add(4, o.mul(d, y))
	})
	summing(s, "advance", "xmzoadw", 1, func(o operands, add func(int, value)) {
		moved, g := o.mulAdd(o.get('a'), o.get('d'), o.get('m')), o.clip(o.mulAdd(o.get('a'), o.get('w'), o.get('z')))
		o.set('m', moved)
		o.set('z', g)
		o.set('x', o.add(o.get('o'), moved))
		add(0, o.mul(g, g))
	})
	summing(s, "updateRow", "ravxbs", 1, func(o operands, add func(int, value)) {
		row := o.clip(o.mulAdd(o.get('a'), o.get('v'), o.get('r')))
		o.set('r', row)
		o.set('s', o.mulAdd(o.get('b'), row, o.get('s')))
		add(0, o.mul(row, o.get('x')))
	})
	// A finite number less itself is 0, and any other NaN.
	flaws := func(o operands, x, y value) value { return o.clip(o.add(o.sub(x, x), o.sub(y, y))) }
	summing(s, "cordellier", "srt", 1, func(o operands, add func(int, value)) {
		r, s, t, one := o.get('r'), o.get('s'), o.get('t'), o.number(1)
		denominator := o.sub(o.div(one, o.sub(t, s)), o.div(one, o.sub(s, r)))
		e := o.add(s, o.div(one, denominator))
		o.set('s', e)
		add(0, o.add(flaws(o, denominator, e), flaws(o, r, t)))
	})
	summing(s, "wynn", "srt", 1, func(o operands, add func(int, value)) {
		r, s, t := o.get('r'), o.get('s'), o.get('t')
		denominator := o.add(o.sub(t, o.add(s, s)), r)
		e := o.plus(o.div(o.sub(o.mul(r, t), o.mul(s, s)), denominator), 0)
		o.set('s', e)
		add(0, flaws(o, denominator, e))
	})
}
