package machine

import (
	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/internal/aligned"
)

const (
	// placeBudget bounds, in units of four bytes, the lists of the elements that loops reach and of the runs of nests.
	placeBudget = 8 << 20
	// In a packed nest whose runs are shorter than tinyRun on average, a list of places beats a loop for each run.
	tinyRun = 16
)

// placesKey is the elements of any array that a subscript, or else an affine function, names over a domain.
type placesKey struct {
	domain    *ir.Domain
	subscript *ir.Node
	at        *ir.Affine
}

// read returns the instruction of a Load or Gather.
func (s *selector) read(e *ir.Node) vectorInstruction {
	if places := s.placesOf(e); places != nil {
		return vectorInstruction{op: opPick, array: s.machine.use(e.Array), places: places}
	}
	if e.Op == ir.Gather {
		return s.locate(vectorInstruction{op: ir.Gather, x: s.vector(e.A)}, e)
	}
	in := s.locate(vectorInstruction{op: ir.Load}, e)
	if in.stride == 0 {
		in.a = s.newScalar()
	}
	return in
}

// placesOf returns the element, counted from 0, that a Load or Gather names at each point of the loop. It returns nil
// if such a list would not pay, or there is no room for it.
func (s *selector) placesOf(e *ir.Node) []int32 {
	m, d := s.machine, s.l.domain
	byRun := s.l.packed && e.Op == ir.Load && (e.At.Levels() != 0 || e.At.Depth != d.Depth())
	if !s.tabulate || m.once || e.Op != ir.Gather && (!byRun || d.Count() >= tinyRun*d.Filled()) || e.Array.Len > ir.MaxIndex {
		return nil
	}
	key := placesKey{d, e.A, e.At}
	if m.places[key] == nil && d.Count() <= m.placeRoom {
		m.placeRoom -= d.Count()
		m.places[key] = m.listPlaces(d, e)
	}
	return m.places[key]
}

func (m *Machine) listPlaces(d *ir.Domain, e *ir.Node) []int32 {
	places := make([]int32, 0, d.Count())
	if e.Op == ir.Load {
		stride := e.At.Stride(d.Depth())
		d.Runs(func(p *ir.Point, length int) {
			first := e.At.Eval(p)
			for k := range length {
				places = append(places, int32(first+k*stride))
			}
		})
		return places
	}
	array, subscripts := m.graph.NewArray(ir.Array{Len: d.Count(), Bound: true}), aligned.Vector(d.Count())
	program := m.compile([]ir.Step{{Action: ir.Store, Domain: d, Target: m.graph.Load(array, d.Ordinal()), Value: e.A}}, false, nil, nil)
	m.Bind(array, subscripts)
	program.run(nil)
	m.Bind(array, nil)
	for _, subscript := range subscripts {
		places = append(places, int32(subscript-0.5))
	}
	return places
}

// pick is the gather of a list of places.
func pick(dst, array []float64, places []int32) {
	dst = dst[:len(places)]
	k := 0
	for ; k+4 <= len(places); k += 4 {
		to, at := dst[k:k+4:k+4], places[k:k+4:k+4]
		to[0], to[1], to[2], to[3] = array[at[0]], array[at[1]], array[at[2]], array[at[3]]
	}
	for ; k < len(places); k++ {
		dst[k] = array[places[k]]
	}
}

// deposit is the scatter of a list of places, in order.
func deposit(array []float64, places []int32, x []float64) {
	x = x[:len(places)]
	k := 0
	for ; k+4 <= len(places); k += 4 {
		from, at := x[k:k+4:k+4], places[k:k+4:k+4]
		array[at[0]] += from[0]
		array[at[1]] += from[1]
		array[at[2]] += from[2]
		array[at[3]] += from[3]
	}
	for ; k < len(places); k++ {
		array[places[k]] += x[k]
	}
}
