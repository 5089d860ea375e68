package unroll

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/vec"
)

// A call is work that the code leaves to Go. Unless it is inlined, the code stores the arguments and pauses, and loads
// the results when it goes on. All uses of one elementary function that do not wait for each other share a call.
type call struct {
	level     int
	op        ir.Op
	whole     func(results, arguments []float64) // in place of op
	arguments [2][]Number
	results   [2]ref // arrays; the second holds cosines
	inputs    [2]ref // arrays, for the arguments
}

type application struct {
	op   ir.Op
	x, y Number
}

// vectorForms holds the functions of one argument that take no longer for a register than for a number.
var vectorForms = map[ir.Op]func(dst, x []float64){
	ir.Exp: vec.Exp, ir.Log: vec.Log, ir.Sin: vec.Sin, ir.Cos: vec.Cos, ir.Tan: vec.Tan, ir.Atan: vec.Atan, ir.Tanh: vec.Tanh,
}

// Call returns the count results of a function of whole arrays, which may overwrite its arguments.
func (b *Builder) Call(function func(results, arguments []float64), arguments []Number, count int) []Number {
	c := &call{whole: function, arguments: [2][]Number{slices.Clone(arguments)}}
	for _, x := range arguments {
		c.level = max(c.level, b.nodes[x.source].level)
	}
	b.failed = b.failed || slices.Contains(arguments, Number{})
	c.results[0], b.calls = b.newArray(count, c.level+1), append(b.calls, c)
	return elements(c.results[0], count)
}

func (b *Builder) applyByCall(op ir.Op, results, x, y []Number) {
	for k := range results {
		if x[k].source == constants && y[k].source == constants {
			results[k] = b.Constant(op.Apply(b.constants[x[k].index], b.constants[y[k].index]))
			continue
		}
		results[k] = b.result(application{op, x[k], y[k]})
	}
}

// result finds or makes a place for the application in a call. Sines and cosines share one, which computes both.
func (b *Builder) result(a application) Number {
	which := 0
	if a.op == ir.Cos {
		a.op, which = ir.Sin, 1
	}
	c := b.callOf(a.op, max(b.nodes[a.x.source].level, b.nodes[a.y.source].level))
	place, known := b.places[a]
	if !known {
		place = len(c.arguments[0])
		b.places[a] = place
		c.arguments[0] = append(c.arguments[0], a.x)
		if binary(a.op) {
			c.arguments[1] = append(c.arguments[1], a.y)
		}
	}
	if c.results[which] == undefined {
		c.results[which] = b.newArray(0, c.level+1)
	}
	b.nodes[c.results[which]].at = wholeRegisters(len(c.arguments[0]), b.width)
	return Number{c.results[which], int32(place)}
}

func wholeRegisters(count, width int) int { return (count + width - 1) / width * width }

func (b *Builder) callOf(op ir.Op, level int) *call {
	for _, c := range b.calls {
		if c.whole == nil && c.op == op && c.level == level {
			return c
		}
	}
	b.calls = append(b.calls, &call{level: level, op: op})
	return b.calls[len(b.calls)-1]
}

// prepare returns the stores that come before the call's results are read. A vector form gets whole registers of
// arguments, because its loads would have to wait for narrower stores to reach the cache.
func (b *Builder) prepare(c *call) (stores []ref) {
	for _, results := range c.results {
		if c.whole == nil && results != undefined {
			b.nodes[results].at = wholeRegisters(len(c.arguments[0]), b.capacity)
		}
	}
	if b.inlines(c) {
		return b.inline(c)
	}
	for k, arguments := range c.arguments {
		if vectorForms[c.op] != nil || c.op == ir.Pow {
			arguments = padded(arguments, b.width)
		}
		c.inputs[k] = b.newArray(len(arguments), 0)
		stores = append(stores, b.storeAll(c.inputs[k], arguments)...)
	}
	return stores
}

// padded fills up whole registers with copies of the last number.
func padded(numbers []Number, width int) []Number {
	for numbers = slices.Clip(numbers); len(numbers)%width != 0; {
		numbers = append(numbers, numbers[len(numbers)-1])
	}
	return numbers
}

// bind returns the call as a function on the memory of its arrays.
func (c *call) bind(memory func(array ref) []float64) func() {
	x, y, dst, cosines := memory(c.inputs[0]), memory(c.inputs[1]), memory(c.results[0]), memory(c.results[1])
	op, function := c.op, vectorForms[c.op]
	switch {
	case c.whole != nil:
		function = c.whole
	case dst == nil:
		dst, function = cosines[:len(x)], vec.Cos
	case cosines != nil:
		return func() { vec.SinCos(dst[:len(x)], cosines[:len(x)], x) }
	case op == ir.Pow:
		return func() { vec.Pow(dst[:len(x)], x, y) }
	default:
		dst = dst[:len(x)]
	}
	if function != nil {
		return func() { function(dst, x) }
	}
	if len(y) == 0 {
		y = x
	}
	return func() {
		for k := range x {
			dst[k] = op.Apply(x[k], y[k])
		}
	}
}
