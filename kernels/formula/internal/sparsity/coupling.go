package sparsity

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
)

// maxFactors is the length from which a written-out product couples all its variables, each with itself too.
// Finding that a factor does not meet itself takes time quadratic in the length.
const maxFactors = 64

// coupling says that at each point of a domain, every variable behind one of the elements on the left meets every
// variable behind one on the right in a second derivative. A nil right is the left again.
type coupling struct {
	domain      *ir.Domain
	left, right []*ir.Node
}

// elements returns the Loads and Gathers under e that depend on x.
func elements(e *ir.Node) (reads []*ir.Node) {
	for _, node := range ir.Varying(e) {
		if node.Reads() {
			reads = append(reads, node)
		}
	}
	return reads
}

// couplings returns the couplings of a step: those of the outermost operations that are not piecewise linear.
func (u *supports) couplings(step ir.Step) (found []coupling) {
	couple := func(d *ir.Domain, left, right *ir.Node) {
		c := coupling{left: elements(left)}
		if right != nil {
			c.right = elements(right)
		}
		// The parameters of a fit meet in the same way in every row of its table, so one look is enough.
		moves := func(e *ir.Node) bool { return !e.Uniform && u.linear[e.Array] == nil }
		if slices.ContainsFunc(slices.Concat(c.left, c.right), moves) {
			c.domain = d
		}
		found = append(found, c)
	}
	if step.Action == ir.Multiply && step.Value.Varies {
		couple(step.Domain.Parent, step.Target, nil)
		return found
	}
	seen := map[*ir.Node]bool{}
	var visit func(e *ir.Node, factors int)
	visit = func(e *ir.Node, factors int) {
		if e == nil || !e.Varies || e.Reads() || seen[e] {
			return
		}
		seen[e] = true
		if factors == maxFactors {
			couple(step.Domain, e, nil)
			return
		}
		switch e.Op {
		case ir.Add, ir.Sub, ir.Neg, ir.Abs, ir.Min, ir.Max, ir.Gate:
			visit(e.A, factors)
			visit(e.B, factors)
		case ir.Mul:
			if e.A.Varies && e.B.Varies {
				couple(step.Domain, e.A, e.B)
				factors++
			}
			visit(e.A, factors)
			visit(e.B, factors)
		case ir.Div:
			if e.B.Varies {
				couple(step.Domain, e, e.B)
				factors++
			}
			visit(e.A, factors)
		case ir.Floor, ir.Sign, ir.AtMost, ir.Less, ir.Equal:
		default:
			couple(step.Domain, e, nil)
		}
	}
	visit(step.Value, 0)
	return found
}

// supports finds the variables behind the elements of a model's arrays.
type supports struct {
	x          *ir.Array
	writers    map[*ir.Array]ir.Step
	linear     map[*ir.Array]*linear
	known      map[*ir.Array][]set
	checkpoint func()
	looks      int
}

// collect adds to s the variables behind the elements at p.
func (u *supports) collect(s set, reads []*ir.Node, p *ir.Point) set {
	for _, e := range reads {
		if u.looks++; u.looks%(1<<12) == 0 && u.checkpoint != nil {
			u.checkpoint()
		}
		switch k := e.Element(p); {
		case e.Array == u.x:
			s = s.add(span{int32(k), int32(k)})
		case u.linear[e.Array] != nil:
			s = s.union(u.linear[e.Array].support)
		default:
			s = s.union(u.of(e.Array)[k])
		}
	}
	return s
}

// of returns a tidy set for each element of an array.
func (u *supports) of(array *ir.Array) []set {
	if u.known[array] != nil {
		return u.known[array]
	}
	step, sets := u.writers[array], make([]set, array.Len)
	if step.Action == ir.Slide {
		slide(sets, u.of(step.Value.Array), step.Window)
	} else {
		reads := elements(step.Value)
		step.Domain.Points(func(p *ir.Point) {
			k := step.Target.Element(p)
			sets[k] = u.collect(sets[k], reads, p)
		})
		for k := range sets {
			sets[k] = sets[k].tidy()
		}
	}
	u.known[array] = sets
	return sets
}

// slide sets each of sums to the union of its range of terms. It goes the way in which the ranges grow, and builds
// on the last range when the next contains it.
func slide(sums, terms []set, w *ir.Window) {
	firstFrom, firstTo := w.Range(0)
	lastFrom, lastTo := w.Range(w.Count - 1)
	var held set
	heldFrom, heldTo := 0, -1
	for k := range w.Count {
		if lastTo-lastFrom < firstTo-firstFrom {
			k = w.Count - 1 - k
		}
		from, to := w.Range(k)
		if from > to {
			continue
		}
		if from > heldFrom || to < heldTo || heldFrom > heldTo {
			held, heldFrom, heldTo = held[:0], from, from-1
		}
		for ; heldFrom > from; heldFrom-- {
			held = held.union(terms[heldFrom-1])
		}
		for ; heldTo < to; heldTo++ {
			held = held.union(terms[heldTo+1])
		}
		held = held.tidy()
		sums[k] = slices.Clone(held)
	}
	if w.Reversed {
		slices.Reverse(sums)
	}
}
