package report

import (
	"cmp"
	"maps"
	"slices"
)

// SizeCosts holds the solvers' costs at one number of variables.
type SizeCosts struct {
	N         int64
	Instances int
	// Medians holds each solver's lower median cost there: +Inf if it solved fewer than half.
	Medians []float64
}

// BySize returns cost against the Sizes, in rising order.
func (c *Comparison) BySize() []SizeCosts {
	members := map[int64][]int{}
	for i, n := range c.Sizes() {
		if n > 0 {
			members[n] = append(members[n], i)
		}
	}
	var sizes []SizeCosts
	for _, n := range slices.Sorted(maps.Keys(members)) {
		size, costs := SizeCosts{N: n, Instances: len(members[n])}, make([]float64, len(members[n]))
		for s := range c.Solvers {
			for k, i := range members[n] {
				costs[k] = c.Cost(i, s)
			}
			size.Medians = append(size.Medians, lowerMedian(costs))
		}
		sizes = append(sizes, size)
	}
	return sizes
}

// Sizes returns the size under which BySize counts each instance: the one that the sweep asked for, so that 999 goes
// with 1,000. It is 0 for an instance that is left out, because a difference between problems would otherwise show as
// an effect of size.
func (c *Comparison) Sizes() []int64 {
	sizes := make([]int64, len(c.Instances))
	for i, instance := range c.Instances {
		var asked int64
		for s := range c.Solvers {
			asked = max(asked, c.table.setting(c.runs[c.index(i, s)]).AskedN)
		}
		sizes[i] = max(cmp.Or(asked, instance.N), 0)
	}
	c.keepProblems(sizes, func(own int) bool { return own > 1 })
	c.joinRareSizes(sizes)
	common := len(c.problemsBySize(sizes))
	balanced := slices.Clone(sizes)
	c.keepProblems(balanced, func(own int) bool { return own == common })
	if len(c.problemsBySize(balanced)) > 1 {
		return balanced
	}
	return sizes
}

type problemSet map[int32]bool

func (c *Comparison) problemsBySize(sizes []int64) map[int64]problemSet {
	sets := map[int64]problemSet{}
	for i, n := range sizes {
		if n == 0 {
			continue
		}
		if sets[n] == nil {
			sets[n] = problemSet{}
		}
		sets[n][c.problem[i]] = true
	}
	return sets
}

// keepProblems leaves out each problem unless it has an accepted number of sizes.
func (c *Comparison) keepProblems(sizes []int64, accept func(own int) bool) {
	counts := make([]int, c.Problems)
	for _, problems := range c.problemsBySize(sizes) {
		for p := range problems {
			counts[p]++
		}
	}
	for i, p := range c.problem {
		if !accept(counts[p]) {
			sizes[i] = 0
		}
	}
}

// joinRareSizes serves results that do not say what size was asked for. A size joins one nearby that more problems
// have, and none of the same. One that stays rare is left out, if two others remain.
func (c *Comparison) joinRareSizes(sizes []int64) {
	sets := c.problemsBySize(sizes)
	order := slices.SortedFunc(maps.Keys(sets), func(a, b int64) int { return cmp.Or(len(sets[b])-len(sets[a]), cmp.Compare(b, a)) })
	const mostCommon = 64 // bounds the search where every problem has sizes of its own
	var common []int64
	joined := map[int64]int64{}
	for _, n := range order {
		k := slices.IndexFunc(common[:min(len(common), mostCommon)], func(m int64) bool {
			return max(m-n, n-m) <= max(3, m/20) && disjoint(sets[n], sets[m])
		})
		switch {
		case k >= 0:
			joined[n] = common[k]
			maps.Copy(sets[common[k]], sets[n])
		case len(common) < 2 || 4*len(sets[n]) >= len(sets[order[0]]):
			joined[n], common = n, append(common, n)
		}
	}
	for i, n := range sizes {
		sizes[i] = joined[n]
	}
}

func disjoint(a, b problemSet) bool {
	for p := range a {
		if b[p] {
			return false
		}
	}
	return true
}
