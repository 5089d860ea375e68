package store

import (
	"cmp"
	"slices"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// place is where a row is in the tables.
type place struct {
	block *block
	row   int
}

func (p place) index() int64 { return p.block.rows[p.row].index }

// choose returns the rows that pass a filter, in the order of their arrival, leaving out those that arrived
// before a position.
func (at snapshot) choose(filter *pb.RowFilter, position int64) (places []place) {
	var passes []bool
	for _, b := range at.candidates(filter, uint64(position/blockRows)) {
		passes = passes[:0]
		for _, k := range b.kinds {
			passes = append(passes, k.passes(filter))
		}
		skipped := max(0, position-int64(b.number)*blockRows)
		for i := int(skipped); i < len(b.rows); i++ {
			if passes[b.rows[i].kind] {
				places = append(places, place{b, i})
			}
		}
	}
	return places
}

func (k kind) passes(f *pb.RowFilter) bool {
	return allows(f.GetProblems(), k.problem) && allows(f.GetSolvers(), k.solver) &&
		allows(f.GetStatuses(), k.status) && allows(f.GetSizes(), k.n)
}

func allows[T comparable](choices []T, value T) bool {
	return len(choices) == 0 || slices.Contains(choices, value)
}

// candidates returns the blocks, from the number first on, that may have rows which pass a filter. It takes them from
// whichever index gives the fewest.
func (at snapshot) candidates(f *pb.RowFilter, first uint64) []*block {
	var found [][]*block
	for index, values := range map[string][]any{
		byProblem: texts(f.GetProblems()), bySolver: texts(f.GetSolvers()),
		byStatus: numbers(f.GetStatuses()), bySize: numbers(f.GetSizes()),
	} {
		if len(values) > 0 {
			found = append(found, at.lookUp(index, values, first))
		}
	}
	if len(found) == 0 {
		return at.scan(primary, first)
	}
	return slices.MinFunc(found, func(a, b []*block) int { return cmp.Compare(len(a), len(b)) })
}

// lookUp returns the blocks that an index lists under any of the values, in order and each once.
func (at snapshot) lookUp(index string, values []any, first uint64) (blocks []*block) {
	seen := map[any]bool{}
	for _, value := range values {
		if !seen[value] {
			seen[value] = true
			blocks = append(blocks, at.scan(index, first, value)...)
		}
	}
	slices.SortFunc(blocks, func(a, b *block) int { return cmp.Compare(a.number, b.number) })
	return slices.Compact(blocks)
}

// scan returns the sweep's blocks that an index lists under a value, if it takes one, from the number first on.
func (at snapshot) scan(index string, first uint64, value ...any) (blocks []*block) {
	for b := range all[block](at.txn, rowTable, index, append([]any{at.sweep.number}, value...)...) {
		if b.number >= first {
			blocks = append(blocks, b)
		}
	}
	return blocks
}

func texts(values []string) (parts []any) {
	for _, v := range values {
		parts = append(parts, v)
	}
	return parts
}

func numbers[T ~int32 | ~int64](values []T) (parts []any) {
	for _, v := range values {
		parts = append(parts, uint64(v))
	}
	return parts
}
