package sparsity

import (
	"cmp"
	"slices"
)

// span is the variables first to last, counted from 0.
type span struct{ first, last int32 }

// set is a set of variables. It is tidy when its spans rise and do not touch.
type set []span

// add returns s with one more span. It tidies s before it lets it grow, so repeats take no memory.
func (s set) add(next span) set {
	if k := len(s) - 1; k >= 0 && next.first <= s[k].last+1 && s[k].first <= next.last+1 {
		s[k] = span{min(s[k].first, next.first), max(s[k].last, next.last)}
		return s
	}
	if len(s) == cap(s) {
		s = s.tidy()
		s = slices.Grow(s, len(s))
	}
	return append(s, next)
}

func (s set) union(t set) set {
	for _, next := range t {
		s = s.add(next)
	}
	return s
}

func (s set) tidy() set {
	if len(s) < 2 {
		return s
	}
	slices.SortFunc(s, func(a, b span) int { return cmp.Compare(a.first, b.first) })
	merged := s[:1]
	for _, next := range s[1:] {
		if last := &merged[len(merged)-1].last; next.first <= *last+1 {
			*last = max(*last, next.last)
		} else {
			merged = append(merged, next)
		}
	}
	return merged
}

// size returns the number of variables in a tidy set.
func (s set) size() (count int) {
	for _, part := range s {
		count += int(part.last-part.first) + 1
	}
	return count
}
