package unroll

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/formula/internal/native"
)

// Apply returns op(x[k], y[k]) for each k, as [ir.Op.Apply] does. A unary operation ignores y.
func (b *Builder) Apply(op ir.Op, x, y []Number) []Number {
	results := make([]Number, len(x))
	if !binary(op) {
		y = x
	}
	if slices.Contains(x, Number{}) || slices.Contains(y, Number{}) {
		b.failed = true
		return results
	}
	if !native.Computes(op) {
		b.applyByCall(op, results, x, y)
		return results
	}
	for from := 0; from < len(x); from += b.width {
		end := min(from+b.width, len(x))
		b.applyInRegister(op, results[from:end], x[from:end], y[from:end])
	}
	return results
}

func binary(op ir.Op) bool { return op < ir.Neg || op == ir.Mod || op == ir.Atan2 }

// Scalar is Apply for single numbers.
func (b *Builder) Scalar(op ir.Op, x, y Number) Number {
	return b.Apply(op, []Number{x}, []Number{y})[0]
}

func (b *Builder) applyInRegister(op ir.Op, results, x, y []Number) {
	if (op == ir.Add || op == ir.Mul) && allConstant(y) {
		x, y = y, x
	}
	switch {
	case allConstant(x) && allConstant(y):
		for k := range results {
			results[k] = b.Constant(op.Apply(b.constants[x[k].index], b.constants[y[k].index]))
		}
	case op == ir.Add && b.neutral(x, y), op == ir.Mul && b.allAre(x, 1):
		copy(results, y)
	case op == ir.Mul && b.allAre(x, -1):
		b.applyInRegister(ir.Neg, results, y, y)
	case op == ir.Mul && b.allAre(x, 2):
		b.applyInRegister(ir.Add, results, y, y)
	default:
		r := b.compute(op, lanesFor(len(x)), b.pack(x), b.pack(y))
		for k := range results {
			results[k] = Number{r, int32(k)}
		}
	}
}

// compute returns op(x, y) on registers. It takes a negation into the addition or subtraction that uses it.
func (b *Builder) compute(op ir.Op, lanes int, x, y ref) ref {
	negated := func(r ref) bool { return b.nodes[r].kind == compute && b.nodes[r].op == ir.Neg }
	switch {
	case op == ir.Add && negated(y):
		return b.compute(ir.Sub, lanes, x, b.nodes[y].a)
	case op == ir.Add && negated(x):
		return b.compute(ir.Sub, lanes, y, b.nodes[x].a)
	case op == ir.Sub && negated(y):
		return b.compute(ir.Add, lanes, x, b.nodes[y].a)
	case (op == ir.Add || op == ir.Mul) && x > y:
		x, y = y, x
	}
	return b.shared(operation{kind: compute, op: op, lanes: lanes, a: x, b: y})
}

func allConstant(numbers []Number) bool {
	return !slices.ContainsFunc(numbers, func(x Number) bool { return x.source != constants })
}

func (b *Builder) allAre(numbers []Number, value float64) bool {
	return !slices.ContainsFunc(numbers, func(x Number) bool { return x.source != constants || b.constants[x.index] != value })
}

// Accumulate adds each of terms, in order, to the element of sums that its place names.
func (b *Builder) Accumulate(sums []Number, places []int, terms []Number) {
	for len(terms) > 0 {
		// One addition can serve a register's worth of places that all differ.
		old := []Number{sums[places[0]]}
		for len(old) < min(b.width, len(terms)) && !slices.Contains(places[:len(old)], places[len(old)]) {
			old = append(old, sums[places[len(old)]])
		}
		if b.scattered(old) {
			old = old[:1]
		}
		for k, sum := range b.Apply(ir.Add, old, terms[:len(old)]) {
			sums[places[k]] = sum
		}
		places, terms = places[len(old):], terms[len(old):]
	}
}

// Fold returns first op x[0] op x[1] and so on, from left to right.
func (b *Builder) Fold(op ir.Op, first Number, x []Number) Number {
	for _, next := range x {
		first = b.Scalar(op, first, next)
	}
	return first
}

// Sum returns the sum of x in the order of vec.Sum, but for the sign of a zero: 32 lanes take the terms in turn, and
// then the upper half of the lanes is added to the lower again and again.
func (b *Builder) Sum(x []Number) Number {
	const sumLanes = 32
	x = slices.Clone(x)
	for len(x)%b.width != 0 {
		x = append(x, b.Constant(0))
	}
	lanes, rest := x[:min(sumLanes, len(x))], x[min(sumLanes, len(x)):]
	add := func(terms []Number) { copy(lanes, b.Apply(ir.Add, lanes[:len(terms)], terms)) }
	for terms := range slices.Chunk(rest, sumLanes) {
		add(terms)
	}
	for half := sumLanes / 2; half > 0; half /= 2 {
		if len(lanes) > half {
			add(lanes[half:])
			lanes = lanes[:half]
		}
	}
	return lanes[0]
}
