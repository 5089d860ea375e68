package unroll

import (
	"math"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
)

// sign is what is known of the signs of a register's numbers. Sums start from 0, and 0 + x is x unless x is -0, so
// this saves an addition in most of them.
type sign uint8

const (
	anySign         sign = iota
	notNegativeZero      // anything but -0
	unsigned             // +0, positive or NaN
)

func signOfValue(value float64) sign {
	switch {
	case !math.Signbit(value):
		return unsigned
	case value != 0:
		return notNegativeZero
	}
	return anySign
}

func (b *Builder) signOf(o operation) sign {
	first, second := b.nodes[o.a].sign, b.nodes[o.b].sign
	switch {
	case o.kind == literal:
		least := unsigned
		for _, index := range b.literals[o.at][:o.lanes] {
			least = min(least, signOfValue(b.constants[index]))
		}
		return least
	case o.kind == shuffle:
		return min(first, second)
	case o.kind != compute:
		return anySign
	}
	both := min(first, second) == unsigned
	switch o.op {
	case ir.Add: // only -0 + -0 is -0
		if both {
			return unsigned
		}
		return min(max(first, second), notNegativeZero)
	case ir.Sub: // only -0 - +0 is
		return min(first, notNegativeZero)
	case ir.Mul, ir.Div:
		if both || o.a == o.b {
			return unsigned
		}
	case ir.Abs:
		return unsigned
	}
	return anySign
}

// neutral reports whether adding x to y leaves each of y as it is.
func (b *Builder) neutral(x, y []Number) bool {
	for k := range x {
		value, constant := b.Value(x[k])
		if !constant || value != 0 || !math.Signbit(value) && b.nodes[y[k].source].sign == anySign {
			return false
		}
	}
	return true
}
