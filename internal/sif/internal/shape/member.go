package shape

import (
	"slices"

	"github.com/optsweep/optsweep/internal/sif/internal/decode"
)

const (
	// minGridRun is the least length of a grid's rows at which a nest of two loops beats one loop with gathers.
	minGridRun = 24
	// piecesBudget bounds the operations that are written for all the pieces of one family.
	piecesBudget = 2400
)

// columns is what differs between like terms.
type columns struct {
	weights    []float64
	subscripts [][]float64 // of x, counted from 1, for each of the element's variables
	parameters [][]float64
}

func (w *writer) subscripts(element *decode.Type, terms []decode.Term) (subscripts [][]float64) {
	if element == nil {
		return [][]float64{pick(terms, func(t decode.Term) float64 { return float64(t.Index + 1) })}
	}
	for slot := range int32(len(element.Variables)) {
		subscripts = append(subscripts, pick(terms, func(t decode.Term) float64 {
			return float64(w.Arguments[w.Elements[t.Index].Arguments+slot] + 1)
		}))
	}
	return subscripts
}

func (w *writer) columns(element *decode.Type, terms []decode.Term) columns {
	c := columns{weights: pick(terms, func(t decode.Term) float64 { return t.Weight }), subscripts: w.subscripts(element, terms)}
	if element == nil {
		return c
	}
	for slot := range int32(len(element.Parameters)) {
		c.parameters = append(c.parameters, pick(terms, func(t decode.Term) float64 {
			return w.Parameters[w.Elements[t.Index].Parameters+slot]
		}))
	}
	return c
}

// term returns like terms at the points of n.
func (w *writer) term(element *decode.Type, n *nest, c columns) multiple {
	var variables, parameters []text
	for _, column := range c.subscripts {
		variables = append(variables, text{"x[" + w.column(n, column).source + "]", atom})
	}
	for _, column := range c.parameters {
		parameters = append(parameters, w.column(n, column))
	}
	if element == nil {
		return w.weighted(n, c.weights, variables[0])
	}
	return w.weighted(n, c.weights, w.apply(element, n, variables, parameters))
}

// weighted returns the value times a column. A constant column stays apart, so that it can move out of a sum.
func (w *writer) weighted(n *nest, weights []float64, value text) multiple {
	if isConstant(weights) {
		return multiple{literal(weights[0]), value}
	}
	return multiple{one, times(w.column(n, weights), value)}
}

// nth returns the term at one place of the block in each of the members.
func (b *block) nth(members []int32, place int) []decode.Term {
	terms := make([]decode.Term, len(members))
	for k, m := range members {
		terms[k] = b.of(m)[place]
	}
	return terms
}

func (b *block) lengths(members []int32) []float64 {
	return pick(members, func(m int32) float64 { return float64(len(b.of(m))) })
}

// pieces cuts a family where its subscripts change their pattern.
func (w *writer) pieces(f *family) []piece {
	all := counting(0, len(f.groups))
	how := cutting{pieces: max(piecesBudget/w.operations(f), 1), minRun: minGridRun, anyTurn: true}
	var pattern [][]float64
	for _, b := range f.blocks {
		for place := range b.written {
			pattern = append(pattern, w.subscripts(b.element, b.nth(all, place))...)
		}
		if lengths := b.lengths(all); b.written == 0 && b.origin != 0 {
			pattern = append(append(pattern, w.subscripts(b.element, b.nth(all, 0))...), lengths)
			how.minRun, how.anyTurn = 1, false
		}
	}
	return cut(len(all), pattern, how)
}

// value returns the members of a piece.
func (w *writer) value(f *family, p piece) multiple {
	ofGroups := func(otherwise float64, value func(group int32) float64) []float64 {
		return pick(p.points, func(m int32) float64 {
			if f.groups[m] == alone {
				return otherwise
			}
			return value(f.groups[m])
		})
	}
	var terms []multiple
	for _, b := range f.blocks {
		for place := range b.written {
			terms = append(terms, w.term(b.element, p.nest, w.columns(b.element, b.nth(p.points, place))))
		}
		if b.written == 0 {
			terms = append(terms, w.innerSums(b, p)...)
		}
	}
	constants := ofGroups(0, func(g int32) float64 { return -w.Groups[g].Constant })
	factors := ofGroups(1, func(g int32) float64 { return w.factors[g] })
	if len(terms) == 1 && f.function == nil && allAre(constants, 0) && allAre(factors, 1) {
		return terms[0]
	}
	argument := combination(append(terms, multiple{one, w.column(p.nest, constants)}))
	if f.function == nil {
		return w.weighted(p.nest, factors, argument)
	}
	var parameters []text
	for slot := range int32(len(f.function.Parameters)) {
		values := ofGroups(0, func(g int32) float64 { return w.Parameters[w.Groups[g].Parameters+slot] })
		parameters = append(parameters, w.column(p.nest, values))
	}
	return w.weighted(p.nest, factors, w.apply(f.function, p.nest, []text{argument}, parameters))
}

func allAre(column []float64, value float64) bool { return column[0] == value && isConstant(column) }

// innerSums returns sums that add up a block's terms in each member of a piece.
func (w *writer) innerSums(b *block, p piece) (sums []multiple) {
	lengths := b.lengths(p.points)
	terms := b.terms
	if len(p.points) < len(b.ends) || !slices.IsSorted(p.points) {
		terms = nil
		for _, m := range p.points {
			terms = append(terms, b.of(m)...)
		}
	}
	sum := func(n *nest, c columns) {
		term := w.term(b.element, n, c)
		sums = append(sums, multiple{term.factor, w.summed(n, p.nest, term.rest)})
	}
	switch {
	case len(terms) == 0:
	case p.nest != nil:
		c := w.columns(b.element, terms)
		sum(within(p.nest, lengths, c.subscripts, append(c.parameters, c.weights)), c)
	default: // the one member's terms may have pieces of their own
		how := cutting{pieces: max(piecesBudget/(regularity*(1+w.size(b.element))), 1), minRun: minGridRun, anyTurn: true}
		for _, part := range cut(len(terms), w.subscripts(b.element, terms), how) {
			picked := make([]decode.Term, len(part.points))
			for k, t := range part.points {
				picked[k] = terms[t]
			}
			sum(part.nest, w.columns(b.element, picked))
		}
	}
	return sums
}
