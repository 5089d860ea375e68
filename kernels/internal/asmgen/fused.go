package main

import (
	"slices"
	"strings"
)

// fusedLanes is the number of partial sums in package fused.
const fusedLanes = 8

// summing emits a kernel that runs body on every element, and returns the sums of the terms that body gives to add.
// A term must be zero in the lanes that do not exist.
func summing(name, letters string, count int, body func(o operands, add func(k int, term value))) {
	results := strings.Join(slices.Repeat([]string{"float64"}, count), ", ")
	if count > 1 {
		results = "(" + results + ")"
	}
	o, n := declare(name, letters, results)
	round := o.withCount(fusedLanes / o.width)
	sums := make([]*sum, count)
	for k := range sums {
		sums[k] = newSum(opAdd, fusedLanes)
	}
	step := func(b block) {
		body(o.on(b), func(k int, term value) { sums[k].addValue(b, term) })
	}
	round.withCount(2*round.count).each(n, byRegister(step))
	round.each(n, byRegister(step))
	round.tail(n, sums, step)
	for k, s := range sums {
		m.returnScalar(k, s.total())
	}
	finish()
}

func (o operands) differences(g value, add func(k int, term value)) {
	s, y := o.sub(o.get('x'), o.get('s')), o.sub(g, o.get('y'))
	o.set('s', s)
	o.set('y', y)
	add(0, o.mul(s, y))
	add(1, o.mul(y, y))
	add(2, o.mul(s, g))
}

// slope emits the kernel of slope.go. Its first two sums have the lanes of package vec. The third is only a bound, and
// has as many as there are registers for.
func slope() {
	o, n := declare("slope", "zd", "(gd, gg, dd float64)")
	gd, gg, dd := newSum(opAdd, lanes), pick(newSum, newSumInFrame)(opAdd, lanes), newSum(opAdd, pick(lanes, fusedLanes))
	step := func(b block) {
		g, d := o.on(b).get('z'), o.on(b).get('d')
		gd.addValue(b, b.mul(g, d))
		gg.addValue(b, b.mul(g, g))
		if b.width == 1 {
			b.lane = 0 // any lane will do, and the others may not exist
		}
		dd.addValue(b, b.mul(d, d))
	}
	round, sums := o.withCount(lanes/o.width), []*sum{gd, gg, dd}
	round.each(n, byRegister(step))
	round.tail(n, sums, step)
	for k, s := range sums {
		m.returnScalar(k, s.total())
	}
	finish()
}

// steps emits the kernels of steps.go in package fused, which says what they do.
func steps() {
	summing("differences", "syxz", 3, func(o operands, add func(int, value)) { o.differences(o.get('z'), add) })
	summing("conjugate", "dbz", 2, func(o operands, add func(int, value)) {
		z := o.get('z')
		d := o.clip(o.sub(o.mul(o.get('b'), o.get('d')), z))
		o.set('d', d)
		add(0, o.mul(d, z))
		add(1, o.mul(d, d))
	})
	summing("turn", "dzw", 5, func(o operands, add func(int, value)) {
		g := o.get('z')
		y := o.sub(g, o.get('w'))
		add(0, o.mul(g, g))
		add(1, o.mul(g, y))
		add(2, o.mul(y, y))
		d := o.get('d')
		add(3, o.mul(d, g))
		add(4, o.mul(d, y))
	})
	summing("advance", "xmzoadw", 1, func(o operands, add func(int, value)) {
		moved, g := o.mulAdd(o.get('a'), o.get('d'), o.get('m')), o.clip(o.mulAdd(o.get('a'), o.get('w'), o.get('z')))
		o.set('m', moved)
		o.set('z', g)
		o.set('x', o.add(o.get('o'), moved))
		add(0, o.mul(g, g))
	})
	summing("updateRow", "ravxbs", 1, func(o operands, add func(int, value)) {
		row := o.clip(o.mulAdd(o.get('a'), o.get('v'), o.get('r')))
		o.set('r', row)
		o.set('s', o.mulAdd(o.get('b'), row, o.get('s')))
		add(0, o.mul(row, o.get('x')))
	})
	// A finite number less itself is 0, and any other NaN.
	flaws := func(o operands, x, y value) value { return o.clip(o.add(o.sub(x, x), o.sub(y, y))) }
	summing("cordellier", "srt", 1, func(o operands, add func(int, value)) {
		r, s, t, one := o.get('r'), o.get('s'), o.get('t'), o.number(1)
		denominator := o.sub(o.div(one, o.sub(t, s)), o.div(one, o.sub(s, r)))
		e := o.add(s, o.div(one, denominator))
		o.set('s', e)
		add(0, o.add(flaws(o, denominator, e), flaws(o, r, t)))
	})
	summing("wynn", "srt", 1, func(o operands, add func(int, value)) {
		r, s, t := o.get('r'), o.get('s'), o.get('t')
		denominator := o.add(o.sub(t, o.add(s, s)), r)
		e := o.plus(o.div(o.sub(o.mul(r, t), o.mul(s, s)), denominator), 0)
		o.set('s', e)
		add(0, flaws(o, denominator, e))
	})
}
