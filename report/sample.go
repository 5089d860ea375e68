package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/optsweep/optsweep/internal/display"
)

// Sample describes the independent units on which the paired tests and the bands rest. The sizes, starts, repeats and
// parameters of a problem are not independent, and neither are the problems of a family. But where there is only one
// family its problems are the units, and where there is only one problem its starts, or else its repeats.
type Sample struct {
	// Unit is "family", "problem", "start" or "repeat".
	Unit string
	Size int
	// Of names the one family or problem that the units belong to, if there is one.
	Of string

	// A member is a problem within a family, and otherwise the unit itself. Both are numbered by name, so that the
	// order of the runs cannot matter.
	member []int32 // of each instance
	unit   []int32 // of each member
}

// UnitOf returns the number of an instance's unit, from 0 to Size - 1.
func (s Sample) UnitOf(instance int) int { return int(s.unit[s.member[instance]]) }

// Units returns the plural of Unit.
func (s Sample) Units() string {
	if s.Unit == "family" {
		return "families"
	}
	return s.Unit + "s"
}

// String describes the sample, as in "40 problems in 31 families" or "200 starts of peaks".
func (s Sample) String() string {
	switch {
	case s.Unit == "family":
		return fmt.Sprintf("%s in %s families", display.Plural(len(s.unit), "problem"), display.Count(s.Size))
	case s.Of == "":
		return display.Plural(s.Size, s.Unit)
	case s.Unit == "problem":
		return display.Plural(s.Size, s.Unit) + " of the family " + s.Of
	}
	return display.Plural(s.Size, s.Unit) + " of " + s.Of
}

// numberByName returns the place of each item's name among the distinct names, and those in order.
func numberByName(items int, nameOf func(int) string) (numbers []int32, names []string) {
	places := map[string]int32{}
	for k := range items {
		places[nameOf(k)] = 0
	}
	names = slices.Sorted(maps.Keys(places))
	for place, name := range names {
		places[name] = int32(place)
	}
	numbers = make([]int32, items)
	for k := range numbers {
		numbers[k] = places[nameOf(k)]
	}
	return numbers, names
}

func (c *Comparison) findSample(ignoreFamilies bool) {
	var problems []string
	c.problem, problems = numberByName(len(c.Instances), func(i int) string { return c.Instances[i].Problem })
	c.Problems = len(problems)
	c.Sample = ungrouped("problem", "", c.problem, c.Problems)
	if c.Problems == 1 {
		c.sampleOneProblem()
	} else if !ignoreFamilies {
		c.sampleFamilies(problems)
	}
}

func ungrouped(unit, of string, member []int32, size int) Sample {
	s := Sample{Unit: unit, Size: size, Of: of, member: member, unit: make([]int32, size)}
	for m := range s.unit {
		s.unit[m] = int32(m)
	}
	return s
}

func (c *Comparison) sampleOneProblem() {
	name := c.Instances[0].Problem
	if member, starts := numberByName(len(c.Instances), func(i int) string { return c.Instances[i].Start }); len(starts) > 1 {
		c.Sample = ungrouped("start", name, member, len(starts))
		return
	}
	if member, repeats := numberByName(len(c.Instances), func(i int) string { return strconv.Itoa(c.Instances[i].Repeat) }); len(repeats) > 1 {
		c.Sample = ungrouped("repeat", name, member, len(repeats))
	}
}

func (c *Comparison) sampleFamilies(problems []string) {
	// One source may give the family, and another not.
	families := make([]string, len(problems))
	for k, run := range c.runs {
		p := c.problem[k/len(c.Solvers)]
		families[p] = max(families[p], c.table.conditionsOf(run).Family)
	}
	unit, names := numberByName(len(problems), func(p int) string { return cmp.Or(families[p], problems[p]) })
	switch {
	case len(names) == len(problems):
	case len(names) == 1:
		c.Sample.Of = names[0]
	default:
		c.Sample = Sample{Unit: "family", Size: len(names), member: c.problem, unit: unit}
	}
}

// advantages returns, for each unit, the mean advantage of the first costs over the second. Each member of a unit
// weighs the same.
func (s Sample) advantages(first, second []float64) []float64 {
	sums, sizes := make([]fixedSum, len(s.unit)), make([]int, len(s.unit))
	for i, m := range s.member {
		sizes[m]++
		if a, b := first[i], second[i]; a < b {
			sums[m].add(1 - a/b)
		} else if b < a {
			sums[m].add(b/a - 1)
		}
	}
	means, members := make([]float64, s.Size), make([]int, s.Size)
	for m, u := range s.unit {
		means[u] += sums[m].mean(sizes[m])
		members[u]++
	}
	for u := range means {
		means[u] /= float64(members[u])
	}
	// Solvers that draw no random numbers repeat one observation.
	if s.Unit == "repeat" && s.repeatsAgree(first) && s.repeatsAgree(second) {
		return means[:1]
	}
	return means
}

func (s Sample) repeatsAgree(costs []float64) bool {
	byRepeat := make([][]float64, s.Size)
	for i, m := range s.member {
		byRepeat[m] = append(byRepeat[m], costs[i])
	}
	for _, own := range byRepeat {
		slices.Sort(own)
	}
	return !slices.ContainsFunc(byRepeat, func(own []float64) bool { return !slices.Equal(own, byRepeat[0]) })
}
