package sweepfile

import (
	"cmp"
	"maps"
	"slices"

	"google.golang.org/protobuf/proto"

	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/plan"
	"github.com/optsweep/optsweep/runner/internal/task"
)

// leastShared is the length from which an array that several problems use travels once.
const leastShared = 64

// holdings keeps one copy of the data that the sweep's problems have in common, and counts the bytes of the sweep as
// it grows, so that one past the limit is refused before it fills the memory.
type holdings struct {
	// requests holds what has been read, by how it was asked for.
	requests map[string]dataSet
	// arrays holds each long array under its id.
	arrays map[string][]float64
	bytes  int
}

func newHoldings() holdings {
	return holdings{requests: map[string]dataSet{}, arrays: map[string][]float64{}}
}

// keep replaces the data's arrays by equal ones that are held already, and holds the others.
func (h *holdings) keep(data dataSet) {
	for name, values := range data.arrays {
		data.arrays[name] = h.intern(values)
	}
	for _, m := range data.matrices {
		m.Values = h.intern(m.Values)
	}
}

func (h *holdings) intern(values []float64) []float64 {
	if len(values) < leastShared {
		return values
	}
	id := string(task.ArrayID(values))
	if h.arrays[id] == nil {
		h.arrays[id] = values
		h.bytes += 8 * len(values)
	}
	return h.arrays[id]
}

// count adds what a problem's message holds beside its arrays, and reports whether the sweep is still within the limit.
func (h *holdings) count(m *optsweepv1.Problem) bool {
	h.bytes += proto.Size(task.MapArrays(m, func(*optsweepv1.Array) *optsweepv1.Array { return nil }))
	return h.bytes <= plan.MaxBytes
}

// share moves each held array that is used more than once to the sweep's own list, and leaves references to it.
func (h *holdings) share(sweep *optsweepv1.Sweep) {
	uses := map[*float64]int{}
	for _, entry := range sweep.Problems {
		task.MapArrays(entry.Problem, func(array *optsweepv1.Array) *optsweepv1.Array {
			if len(array.Values) >= leastShared {
				uses[&array.Values[0]]++
			}
			return array
		})
	}
	references := map[*float64]*optsweepv1.Array{}
	for _, id := range slices.Sorted(maps.Keys(h.arrays)) {
		if values := h.arrays[id]; uses[&values[0]] > 1 {
			sweep.Arrays = append(sweep.Arrays, &optsweepv1.Array{Id: []byte(id), Values: values})
			references[&values[0]] = &optsweepv1.Array{Id: []byte(id)}
		}
	}
	for _, entry := range sweep.Problems {
		entry.Problem = task.MapArrays(entry.Problem, func(array *optsweepv1.Array) *optsweepv1.Array {
			if len(array.Values) < leastShared {
				return array
			}
			return cmp.Or(references[&array.Values[0]], array)
		})
	}
}
