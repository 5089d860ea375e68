package shape

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/optsweep/optsweep/internal/sif/internal/decode"
)

const (
	// A place in the file that makes at least minLooped terms is in a loop, and its terms are kept apart from others
	// of their type, since their subscripts are likely to step evenly.
	minLooped = 16
	// Up to maxWritten like terms of a group are written out. More become an inner sum.
	maxWritten = 16
	// A family of fewer than minMembers gains little from a loop of its own.
	minMembers = 8
	// The operations that are written for all families, and for those with few members, are bounded, since compiling
	// takes time in proportion. The groups that are left over share one general family for each group type.
	allBudget   = 8000
	smallBudget = 1500
	// maxInnerSums bounds those of a general family, in which every member has one for each kind, if only an empty one.
	maxInnerSums = 30_000_000
)

// member is a group, or one term of a group of f that is a plain sum.
type member struct {
	group int32 // or alone
	terms []decode.Term
}

// alone marks a member that is just its term, with no constant, scale or group function.
const alone = -1

// family is members of one shape: the same group function of the same blocks.
type family struct {
	function *decode.Type
	groups   []int32
	blocks   []*block
}

// block is the terms of one kind in each member of a family.
type block struct {
	kind
	written int // the number of terms in every member; 0 for an inner sum
	terms   []decode.Term
	ends    []int32 // of each member's terms
}

func (b *block) of(member int32) []decode.Term {
	if member == 0 {
		return b.terms[:b.ends[0]]
	}
	return b.terms[b.ends[member-1]:b.ends[member]]
}

// kind is what like terms have in common.
type kind struct {
	element *decode.Type // nil for linear terms
	origin  int32        // 0 for all terms that are not made in a loop
}

// sorter puts members into families.
type sorter struct {
	*writer
	looped   []bool // by origin; nil if origins do not count
	kinds    []kind
	numbers  map[kind]int32
	recent   [64]int32 // the last kind of the origins with each remainder
	counts   []int32   // by kind, in the present member
	present  []int32   // the kinds of the present member, in rising order
	summed   []bool    // by kind: some member has too many to write out
	families []*family
}

func (w *writer) newSorter(looped []bool) *sorter {
	return &sorter{writer: w, looped: looped, numbers: map[kind]int32{}}
}

// kindOf numbers the kinds in the order in which they come.
func (s *sorter) kindOf(t *decode.Term) int32 {
	var k kind
	if !t.Linear {
		k.element = s.Elements[t.Index].Type
	}
	if s.looped != nil && s.looped[t.Origin] {
		k.origin = t.Origin
	}
	recent := &s.recent[int(t.Origin)%len(s.recent)]
	if len(s.kinds) > 0 && s.kinds[*recent] == k {
		return *recent
	}
	number, known := s.numbers[k]
	if !known {
		number = int32(len(s.kinds))
		s.numbers[k] = number
		s.kinds, s.counts, s.summed = append(s.kinds, k), append(s.counts, 0), append(s.summed, false)
	}
	*recent = number
	return number
}

// tally sets counts and present for the terms.
func (s *sorter) tally(terms []decode.Term) {
	for _, k := range s.present {
		s.counts[k] = 0
	}
	s.present = s.present[:0]
	for t := range terms {
		k := s.kindOf(&terms[t])
		if s.counts[k] == 0 {
			s.present = append(s.present, k)
		}
		s.counts[k]++
	}
	slices.Sort(s.present)
}

// written returns how many terms of a kind in the present member are written out: all, or 0.
func (s *sorter) written(k int32) int {
	if s.summed[k] || s.counts[k] > maxWritten {
		return 0
	}
	return int(s.counts[k])
}

func (w *writer) functionOf(m member) *decode.Type {
	if m.group == alone || w.bare {
		return nil
	}
	return w.Groups[m.group].Type
}

// add appends a member. Its terms of kind k go to blocks[k].
func (s *sorter) add(f *family, m member, blocks []*block) {
	f.groups = append(f.groups, m.group)
	for t := range m.terms {
		b := blocks[s.kindOf(&m.terms[t])]
		b.terms = append(decode.Doubled(b.terms), m.terms[t])
	}
	for _, b := range f.blocks {
		b.ends = append(b.ends, int32(len(b.terms)))
	}
}

// exact returns a family for each combination of a group function and numbers of terms of each kind.
func (s *sorter) exact(members []member) []*family {
	for _, m := range members {
		s.tally(m.terms)
		for _, k := range s.present {
			s.summed[k] = s.summed[k] || s.kinds[k].origin != 0 && s.counts[k] > maxWritten
		}
	}
	byShape := map[string]*family{}
	functions := map[*decode.Type]int{}
	blocks := make([]*block, len(s.kinds))
	var shape []byte
	for _, m := range members {
		s.tally(m.terms)
		function := s.functionOf(m)
		if function != nil && functions[function] == 0 {
			functions[function] = len(functions) + 1
		}
		shape = binary.AppendUvarint(shape[:0], uint64(functions[function]))
		for _, k := range s.present {
			shape = append(binary.AppendUvarint(shape, uint64(k)), byte(s.written(k)))
		}
		f := byShape[string(shape)]
		if f == nil {
			f = &family{function: function}
			for _, k := range s.present {
				f.blocks = append(f.blocks, &block{kind: s.kinds[k], written: s.written(k)})
			}
			byShape[string(shape)], s.families = f, append(s.families, f)
		}
		for at, k := range s.present {
			blocks[k] = f.blocks[at]
		}
		s.add(f, m, blocks)
	}
	return s.families
}

// general returns a family for each group function, with an inner sum for each kind that any of its members has.
func (s *sorter) general(members []member) []*family {
	byFunction := map[*decode.Type]*family{}
	blocks := map[*family][]*block{}
	for _, m := range members {
		s.tally(m.terms)
	}
	for _, m := range members {
		function := s.functionOf(m)
		f := byFunction[function]
		if f == nil {
			f = &family{function: function}
			byFunction[function], blocks[f], s.families = f, make([]*block, len(s.kinds)), append(s.families, f)
		}
		s.tally(m.terms)
		for _, k := range s.present {
			if blocks[f][k] == nil {
				blocks[f][k] = &block{kind: s.kinds[k], ends: make([]int32, len(f.groups))}
				f.blocks = append(f.blocks, blocks[f][k])
			}
		}
		if len(f.blocks)*len(f.groups) > maxInnerSums {
			s.err = fmt.Errorf("its irregular groups times their types of element come to more than %d, which is the limit", maxInnerSums)
			return nil
		}
		s.add(f, m, blocks[f])
	}
	return s.families
}

// operations estimates the size of a family's formula.
func (w *writer) operations(f *family) int {
	const perTerm = 3
	count := perTerm + w.size(f.function)
	for _, b := range f.blocks {
		count += max(b.written, 1) * (perTerm + w.size(b.element))
	}
	return count
}

// classify returns the members' exact families, as far as the budgets go, and the members that are left over.
func (w *writer) classify(members []member) (kept []*family, left []member) {
	families := w.newSorter(w.looped).exact(members)
	bySize := slices.Clone(families)
	slices.SortStableFunc(bySize, func(a, b *family) int { return cmp.Compare(len(b.groups), len(a.groups)) })
	all, small := 0, 0
	for _, f := range families {
		if len(f.groups) < minMembers {
			small += w.operations(f)
		}
	}
	dropped := map[*family]bool{}
	for _, f := range bySize {
		dropped[f] = len(f.groups) < minMembers && small > smallBudget || all+w.operations(f) > allBudget
		if !dropped[f] {
			all += w.operations(f)
		}
	}
	for _, f := range families {
		if !dropped[f] {
			kept = append(kept, f)
			continue
		}
		for k, group := range f.groups {
			m := member{group: group}
			for _, b := range f.blocks {
				m.terms = append(m.terms, b.of(int32(k))...)
			}
			left = append(left, m)
		}
	}
	return kept, left
}
