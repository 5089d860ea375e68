// Package shape writes a decoded SIF problem as a few formulas with arrays of data, for kernels/formula to compile.
//
// A file lists its groups and elements one by one. Here groups of the same shape become one family, and so one sum or
// one indexed constraint. Whatever differs between the members is a column: a number if it is constant, an affine
// function of the indices if it steps evenly, and else an array. So a problem that its author wrote with loops comes
// out much as it would be written by hand, with its bands, grids and moving sums.
package shape

import (
	"math"

	"github.com/optsweep/optsweep/internal/sif/internal/decode"
	"github.com/optsweep/optsweep/internal/sif/internal/fortran"
	"github.com/optsweep/optsweep/kernels/formula"
)

// Formulas is a problem's functions.
type Formulas struct {
	Objective string
	// Rows holds constraints or residuals, each an expression or a family of them.
	Rows []string
	// Order gives, for each row that Rows has, its place among the file's own.
	Order []int32
	Scope formula.Scope
}

// writer builds Formulas.
type writer struct {
	*decode.Problem
	Formulas
	// bare has groups written as residuals: without their functions, and with factors in place of their scales.
	bare    bool
	factors []float64 // by group
	looped  []bool    // by origin
	arrays  map[uint64]string
	used    map[*decode.Type]map[*fortran.Expr]int
	err     error
}

func newWriter(p *decode.Problem) *writer {
	w := &writer{
		Problem: p, Formulas: Formulas{Scope: formula.Scope{N: len(p.Start), Data: formula.Data{}}},
		factors: make([]float64, len(p.Groups)),
		arrays:  map[uint64]string{}, used: map[*decode.Type]map[*fortran.Expr]int{},
	}
	for k, g := range p.Groups {
		w.factors[k] = 1 / g.Scale
	}
	last := int32(0)
	for _, t := range p.Terms {
		last = max(last, t.Origin)
	}
	counts := make([]uint8, last+1)
	w.looped = make([]bool, last+1)
	for _, t := range p.Terms {
		counts[t.Origin]++
		w.looped[t.Origin] = w.looped[t.Origin] || counts[t.Origin] == minLooped
	}
	return w
}

// members returns the groups of f and those of c, with their terms.
func members(p *decode.Problem) (objective, constraints []member) {
	ends := make([]int, len(p.Groups)+1)
	for _, t := range p.Terms {
		ends[t.Group+1]++
	}
	for k := range p.Groups {
		ends[k+1] += ends[k]
	}
	sorted := make([]decode.Term, len(p.Terms))
	for _, t := range p.Terms {
		sorted[ends[t.Group]] = t
		ends[t.Group]++
	}
	start := 0
	for k, g := range p.Groups {
		m := member{int32(k), sorted[start:ends[k]]}
		if g.Kind == 'N' {
			objective = append(objective, m)
		} else {
			constraints = append(constraints, m)
		}
		start = ends[k]
	}
	return objective, constraints
}

// Write returns f and c.
func Write(p *decode.Problem) (*Formulas, error) {
	w := newWriter(p)
	objective, constraints := members(p)
	w.Objective = w.objective(objective).source
	w.rows(constraints)
	return new(w.Formulas), w.err
}

// Residuals returns the rows whose squares add up to f. The problem must be a SumOfSquares.
func Residuals(p *decode.Problem) (*Formulas, error) {
	w := newWriter(p)
	w.bare = true
	objective, _ := members(p)
	for _, m := range objective {
		w.factors[m.group] = math.Sqrt(squareWeight(p, &p.Groups[m.group]))
	}
	w.rows(objective)
	return new(w.Formulas), w.err
}

// SumOfSquares returns the number of groups in f if each is a square with a weight that is not negative, and else 0.
func SumOfSquares(p *decode.Problem) (count int) {
	for k := range p.Groups {
		if g := &p.Groups[k]; g.Kind == 'N' {
			if !(squareWeight(p, g) >= 0) {
				return 0
			}
			count++
		}
	}
	return count
}

// squareWeight returns w if a group is w times the square of its argument, and else NaN.
func squareWeight(p *decode.Problem, g *decode.Group) float64 {
	if g.Type == nil {
		return math.NaN()
	}
	factors, square := g.Type.Value.SquareFactors()
	if !square {
		return math.NaN()
	}
	weight := 1 / g.Scale
	for _, factor := range factors {
		if factor.Kind == fortran.Parameter {
			weight *= p.Parameters[int(g.Parameters)+factor.Slot]
		} else {
			weight *= factor.Value
		}
	}
	return weight
}

// objective returns the sum of the groups. A group without a function is a plain sum, whose terms may join their
// likes from other groups. That is done only if it is long or rare, as its terms may be meant to cancel.
func (w *writer) objective(groups []member) text {
	constant := 0.0
	var whole, single []member
	split := func(m member) {
		factor := 1.0
		if m.group != alone {
			factor = w.factors[m.group]
			constant -= float64(factor * w.Groups[m.group].Constant)
		}
		for k := range m.terms {
			m.terms[k].Weight *= factor
			single = append(decode.Doubled(single), member{alone, m.terms[k : k+1]})
		}
	}
	for _, m := range groups {
		g := &w.Groups[m.group]
		if g.Type == nil && (len(m.terms) > maxWritten || len(m.terms) <= 1 && g.Constant == 0) {
			split(m)
		} else {
			whole = append(whole, m)
		}
	}
	families, left := w.classify(append(single, whole...))
	whole, single = nil, nil
	for _, m := range left {
		if w.functionOf(m) == nil {
			split(m)
		} else {
			whole = append(whole, m)
		}
	}
	families = append(families, w.newSorter(nil).exact(single)...)
	families = append(families, w.newSorter(nil).general(whole)...)

	return total([]text{w.sums(families), literal(constant)})
}

// sums adds up the families. Plain loops of one length become one, which keeps a single total.
func (w *writer) sums(families []*family) text {
	type loop struct {
		nest  *nest
		terms []multiple
	}
	var loops []*loop
	byLength := map[int]*loop{}
	for _, f := range families {
		for _, p := range w.pieces(f) {
			l := byLength[len(p.points)]
			if l == nil || p.nest.depth() != 1 {
				l = &loop{nest: p.nest}
				loops = append(loops, l)
			}
			if p.nest.depth() == 1 {
				byLength[len(p.points)] = l
			}
			l.terms = append(l.terms, w.value(f, p))
		}
	}
	var sums []text
	for _, l := range loops {
		whole := l.terms[0]
		if len(l.terms) > 1 {
			whole = multiple{one, combination(l.terms)}
		}
		sums = append(sums, times(whole.factor, w.summed(l.nest, nil, whole.rest)))
	}
	return total(sums)
}

// rows writes each group as a row.
func (w *writer) rows(groups []member) {
	places := make([]int32, len(w.Groups))
	for k, m := range groups {
		places[m.group] = int32(k)
	}
	families, left := w.classify(groups)
	for _, f := range append(families, w.newSorter(nil).general(left)...) {
		for _, p := range w.pieces(f) {
			value := w.value(f, p)
			row := times(value.factor, value.rest).at(addition)
			if p.nest != nil {
				row = "for " + w.ranges(p.nest) + ": " + row
			}
			w.Rows = append(w.Rows, row)
			for _, k := range p.points {
				w.Order = append(w.Order, places[f.groups[k]])
			}
		}
	}
}
