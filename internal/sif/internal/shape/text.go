package shape

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// text is a part of a formula.
type text struct {
	source  string
	binding int // how tightly its outermost operator binds
}

// The bindings, from the loosest.
const (
	comparison = iota
	addition
	multiplication
	power
	atom
)

var (
	zero     = text{"0", atom}
	one      = text{"1", atom}
	bindings = map[string]int{
		"<": comparison, "<=": comparison, ">": comparison, ">=": comparison, "==": comparison, "!=": comparison,
		"+": addition, "-": addition, "*": multiplication, "/": multiplication, "^": power,
	}
)

func literal(value float64) text {
	switch {
	case value == 0:
		return zero
	case math.IsNaN(value):
		return text{"(0/0)", atom}
	case math.IsInf(value, 0):
		return text{fmt.Sprintf("(%v/0)", math.Copysign(1, value)), atom}
	case value < 0:
		return text{"(" + strconv.FormatFloat(value, 'g', -1, 64) + ")", atom}
	}
	return text{strconv.FormatFloat(value, 'g', -1, 64), atom}
}

// at returns the source, in brackets if it binds less tightly than asked.
func (t text) at(binding int) string {
	if t.binding < binding {
		return "(" + t.source + ")"
	}
	return t.source
}

// operate returns a op b, with the brackets that keep the order of the operations.
func operate(a text, op string, b text) text {
	binding := bindings[op]
	left := binding
	if binding == power || binding == comparison {
		left++
	}
	return text{a.at(left) + op + b.at(binding+1), binding}
}

func times(a, b text) text {
	if a == one {
		return b
	}
	return operate(a, "*", b)
}

// total adds the terms from left to right.
func total(terms []text) text {
	terms = slices.DeleteFunc(terms, func(t text) bool { return t == zero })
	switch len(terms) {
	case 0:
		return zero
	case 1:
		return terms[0]
	}
	sources := make([]string, len(terms))
	for k, t := range terms {
		sources[k] = t.at(multiplication)
	}
	return text{strings.Join(sources, "+"), addition}
}

// multiple is a number times a text.
type multiple struct{ factor, rest text }

// combination adds multiples, taking out a factor that neighbours have in common.
func combination(terms []multiple) text {
	var parts []text
	for len(terms) > 0 {
		factor := terms[0].factor
		var rests []text
		for len(terms) > 0 && terms[0].factor == factor {
			rests, terms = append(rests, terms[0].rest), terms[1:]
		}
		if factor == one {
			parts = append(parts, rests...)
		} else {
			parts = append(parts, times(factor, total(rests)))
		}
	}
	return total(parts)
}

// column returns the cheapest text for a column of n: a number, an affine function of the indices, or else an
// element of a new array of data.
func (w *writer) column(n *nest, values []float64) text {
	if isConstant(values) {
		return literal(values[0])
	}
	if a, ok := n.fit(values); ok {
		return text{a.String(), comparison}
	}
	if n.parent != nil {
		if outer, ok := n.byRun(values); ok {
			return w.column(n.parent, outer)
		}
		if table, least, ok := n.byIndex(values); ok {
			return text{w.array(table) + "[" + total([]text{{n.index(), atom}, literal(1 - least)}).source + "]", atom}
		}
	}
	before := n.offsets()
	for r := range before {
		before[r] -= n.first[r] - 1
	}
	ordinal := total([]text{w.column(n.parent, before), {n.index(), atom}})
	return text{w.array(values) + "[" + ordinal.source + "]", atom}
}

// array returns the name of the data that holds the values. Equal columns share one, and so their loads and gathers.
func (w *writer) array(values []float64) string {
	var hash uint64
	for _, value := range values {
		hash = (hash ^ hash>>29 ^ math.Float64bits(value)) * 0x9e3779b97f4a7c15
	}
	if name, known := w.arrays[hash]; known && slices.Equal(w.Scope.Data[name], values) {
		return name
	}
	name := "d" + strconv.Itoa(len(w.Scope.Data))
	w.arrays[hash], w.Scope.Data[name] = name, values
	return name
}

// span returns the range of the innermost loop of n, as in "j=1..i".
func (w *writer) span(n *nest) string {
	last := make([]float64, len(n.first))
	for r := range last {
		last[r] = n.first[r] + n.lengths[r] - 1
	}
	return n.index() + "=" + w.column(n.parent, n.first).source + ".." + w.column(n.parent, last).source
}

// ranges returns the ranges of all the loops of n, as in "i=1..9, j=1..i".
func (w *writer) ranges(n *nest) string {
	if n.parent == nil {
		return w.span(n)
	}
	return w.ranges(n.parent) + ", " + w.span(n)
}

// summed returns the sum of a term over the loops of n that lie inside outer.
func (w *writer) summed(n, outer *nest, term text) text {
	for ; n != outer && term != zero; n = n.parent {
		term = text{"sum(" + w.span(n) + ", " + term.source + ")", atom}
	}
	return term
}
