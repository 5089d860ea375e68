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
			asked = max(asked, c.table.conditionsOf(c.runs[c.index(i, s)]).AskedN)
		}
		sizes[i] = max(cmp.Or(asked, instance.N), 0)
	}
	c.dropSingleSizes(sizes)
	c.joinNearSizes(sizes)
	c.balance(sizes)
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

// commonestFirst orders the sizes by how many problems have them.
func commonestFirst(sets map[int64]problemSet) []int64 {
	return slices.SortedFunc(maps.Keys(sets), func(a, b int64) int { return cmp.Or(len(sets[b])-len(sets[a]), cmp.Compare(b, a)) })
}

func (c *Comparison) dropSingleSizes(sizes []int64) {
	counts := make([]int, c.Problems)
	for _, problems := range c.problemsBySize(sizes) {
		for p := range problems {
			counts[p]++
		}
	}
	for i, p := range c.problem {
		if counts[p] < 2 {
			sizes[i] = 0
		}
	}
}

// joinNearSizes serves results that do not say what size was asked for. A size joins one nearby that more problems
// have, and none of the same.
func (c *Comparison) joinNearSizes(sizes []int64) {
	const mostCommon = 64 // bounds the search where every problem has sizes of its own
	sets, joined := c.problemsBySize(sizes), map[int64]int64{}
	var common []int64
	for _, n := range commonestFirst(sets) {
		k := slices.IndexFunc(common, func(m int64) bool { return max(m-n, n-m) <= max(3, m/20) && disjoint(sets[n], sets[m]) })
		if k >= 0 {
			joined[n] = common[k]
			maps.Copy(sets[common[k]], sets[n])
			continue
		}
		joined[n] = n
		if len(common) < mostCommon {
			common = append(common, n)
		}
	}
	for i, n := range sizes {
		sizes[i] = joined[n]
	}
}

// balance leaves the same problems at every size. After the second, it takes a size only if half of them have it.
func (c *Comparison) balance(sizes []int64) {
	sets, taken := c.problemsBySize(sizes), map[int64]bool{}
	var kept problemSet
	for _, n := range commonestFirst(sets) {
		shared := sets[n]
		if kept != nil {
			maps.DeleteFunc(shared, func(p int32, _ bool) bool { return !kept[p] })
		}
		if len(shared) > 0 && (len(taken) < 2 || 2*len(shared) >= len(kept)) {
			kept, taken[n] = shared, true
		}
	}
	for i, p := range c.problem {
		if !taken[sizes[i]] || !kept[p] {
			sizes[i] = 0
		}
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
