package lq

import (
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/internal/dense"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/vec"
)

// stepHeader counts the numbers that a step stores ahead of its vectors: tau and the reciprocal of L's diagonal.
const stepHeader = 2

// Frontal is the Householder factorisation of a Jacobian that a Schedule has ordered.
//
// The front is an orthonormal basis of the null space of the rows taken so far, among the variables that have
// entered. A step reflects it so that one vector carries all of the next row, and retires that vector as a row of Q.
// Later rows meet a vector only in the variables that hold tracks, so those components are all that is kept of it.
// L, which dense columns would fill, is never formed: its entries are products of rows with retired vectors.
//
// No square block of the Jacobian is inverted. The factorisation is therefore as stable as a dense one, whichever
// variables the constraints determine well: for an unstable recurrence, say, or a singular differential operator.
type Frontal struct {
	*Schedule
	checkpoint func()
	widest     int

	jac *linalg.Sparse
	// pivots[k] is the vector that step k moved to the end of the front and retired, or setAside.
	pivots []int32
	// store holds for each kept step its header, its reflector and the tracks of the retired vector.
	store []float64
	// width is that of the front after the last step. gaveUp says that there is no factorisation.
	width  int
	gaveUp bool

	// front holds Tracks numbers for each of its vectors.
	front                  []float64
	tracked, along, coords []float64
}

const setAside = -1

// NewFrontal returns an empty factorisation. Factor gives up, and sets every row aside, once it is clear that the
// null space has more than mostFree dimensions.
func NewFrontal(arena *aligned.Arena, s *Schedule, mostFree int, checkpoint func()) *Frontal {
	m := len(s.order)
	return &Frontal{
		Schedule: s, checkpoint: checkpoint, widest: mostFree + s.Tracks + m - s.firstDense,
		pivots: make([]int32, m), store: arena.Vector(int(s.Storage))[:0],
		tracked: arena.Vector(s.Tracks), along: arena.Vector(m),
	}
}

// Factor implements Factorisation.
func (f *Frontal) Factor(jac *linalg.Sparse, aside []bool, tolerance float64) Rank {
	const checkpointSteps = 256
	f.jac, f.store, f.front, f.width, f.gaveUp = jac, f.store[:0], f.front[:0], 0, false
	rank := Rank{Weakest: math.Inf(1)}
	for k, row := range f.order {
		if k%checkpointSteps == 0 {
			f.checkpoint()
		}
		for _, j := range f.enteringAt(k) {
			f.enter(j)
		}
		if f.width > f.widest {
			f.gaveUp = true
			for i := range aside {
				aside[i] = true
			}
			return Rank{Weakest: math.Inf(1)}
		}
		f.pivots[k] = setAside
		if aside[row] {
			continue
		}
		if independence := f.take(k, tolerance); independence > tolerance {
			rank.Kept, rank.Weakest = rank.Kept+1, min(rank.Weakest, independence)
		} else {
			aside[row] = true
		}
	}
	return rank
}

// enter adds the unit vector of variable j to the front.
func (f *Frontal) enter(j int) {
	track, old := f.track[j], len(f.front)
	for i := track; i < old; i += f.Tracks {
		f.front[i] = 0
	}
	f.front = slices.Grow(f.front, f.Tracks)[:old+f.Tracks]
	unit := f.front[old:]
	clear(unit)
	unit[track] = 1
	for _, s := range f.sharesOf(j) {
		unit[s.track] = f.jac.Values[s.entry]
	}
	f.width++
}

// take returns the independence of step k's row, and makes the step if that is above tolerance.
func (f *Frontal) take(k int, tolerance float64) (independence float64) {
	// A component this small changes nothing, and its products would be subnormal.
	const negligible = 1e-100
	size := RowSize(f.jac, f.order[k])
	if size == 0 {
		return 0
	}
	begin, last := len(f.store), f.width-1
	length := stepHeader + f.width + f.Tracks
	record := slices.Grow(f.store, length)[:begin+length]
	f.store, record = record[:begin], record[begin:]

	v := record[stepHeader : stepHeader+f.width]
	row, front, tracks := f.row(k), f.front, f.Tracks
	pivot, largest, squares, scale := 0, 0.0, 0.0, 1/size
	for i := range v {
		v[i] = row.times(front[i*tracks:]) * scale
		magnitude := math.Abs(v[i])
		if magnitude < negligible {
			v[i] = 0
			continue
		}
		squares += float64(v[i] * v[i])
		if magnitude > largest {
			pivot, largest = i, magnitude
		}
	}
	if independence = math.Sqrt(squares); !(independence > tolerance) {
		return independence
	}

	// Pivoting on the largest component keeps small columns accurate beside large ones.
	retired := f.front[last*f.Tracks:]
	if pivot != last {
		v[pivot], v[last] = v[last], v[pivot]
		other := f.front[pivot*f.Tracks:][:len(retired)]
		for t := range retired {
			retired[t], other[t] = other[t], retired[t]
		}
	}
	tau, image := makeReflector(v, last, independence)
	f.reflectFront(v, tau)
	record[0], record[1] = tau, scale/image
	copy(record[stepHeader+f.width:], retired)
	f.store, f.front, f.width, f.pivots[k] = f.store[:begin+length], f.front[:last*f.Tracks], last, int32(pivot)
	return independence
}

// trackedRow is a row of the Jacobian as a sum over tracks.
type trackedRow struct {
	tracks []int32
	values []float64
}

// one is the weight with which a dense row reads its own track.
var one = []float64{1}

func (f *Frontal) row(step int) trackedRow {
	tracks := f.reads[f.readStart[step]:f.readStart[step+1]]
	if step >= f.firstDense {
		return trackedRow{tracks, one}
	}
	return trackedRow{tracks, f.jac.Values[f.jac.RowStart[f.order[step]]:]}
}

// times returns the row's product with a vector that is given by its tracks.
func (r trackedRow) times(vector []float64) (sum float64) {
	values := r.values[:len(r.tracks)]
	for e, track := range r.tracks {
		sum += float64(values[e] * vector[track])
	}
	return sum
}

// addTo adds weight times the row to a vector that is given by its tracks.
func (r trackedRow) addTo(vector []float64, weight float64) {
	values := r.values[:len(r.tracks)]
	for e, track := range r.tracks {
		vector[track] += float64(weight * values[e])
	}
}

// reflectFront combines the front's vectors by the reflection I - tau·v·vᵀ.
func (f *Frontal) reflectFront(v []float64, tau float64) {
	tracks := f.Tracks
	if tracks >= short {
		front := dense.Matrix{Rows: len(v), Cols: tracks, Data: f.front}
		front.TransposedProduct(f.tracked, v)
		for i, weight := range v {
			vec.Axpy(front.Row(i), -tau*weight, f.tracked)
		}
		return
	}
	for t := range tracks {
		component := f.front[t:]
		along := 0.0
		for i, weight := range v {
			along += float64(weight * component[i*tracks])
		}
		along *= tau
		for i, weight := range v {
			component[i*tracks] -= float64(weight * along)
		}
	}
}
