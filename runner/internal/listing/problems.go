package listing

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/sif"
	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/problem"
)

// shownValues is how many entries of an array are listed.
const shownValues = 12

// ProblemNames returns the names of the catalogue's problems, without their aliases.
func ProblemNames() (names []string) {
	for _, d := range problem.Catalogue() {
		names = append(names, d.Name)
	}
	return names
}

// Problems lists the whole catalogue, and CUTEst if it is at hand.
func Problems() string { return problemTable(problem.Catalogue()) + collectionIfAny() }

func problemTable(problems []*problem.Definition) string {
	table := display.NewTable("problem", "set", "sizes", ">default n", "optimum")
	for _, d := range problems {
		n, least := d.Size.Default(), "unknown"
		if optimum, known, _ := d.OptimumAt(n); known {
			least = display.Number(optimum, 8)
		}
		table.Add(d.Name, d.Set, d.Size.String(), strconv.Itoa(n), least)
	}
	return text(table)
}

// Problem lists the members of a set, or describes one problem in the terms of a sweep file.
func Problem(name string) (string, error) {
	if members, err := problem.Set(name); err == nil {
		return problemTable(members), nil
	}
	if strings.EqualFold(name, sif.SetName) {
		return cutest()
	}
	if sif.IsFileName(name) || strings.HasPrefix(name, sif.Prefix) {
		return sifProblem(name)
	}
	d, err := problem.Lookup(name)
	if err != nil {
		if _, missing := sifPath(name); missing == nil {
			return sifProblem(name)
		}
		return "", err
	}
	table := display.NewTable("", "")
	add := func(label string, values ...string) {
		for _, value := range values {
			if value != "" {
				table.Add(label, value)
				label = ""
			}
		}
	}
	add("name", d.Name)
	add("aliases", strings.Join(d.Aliases, ", "))
	add("set", d.Set)
	if d.Size.Fixed() {
		add("size", d.Size.String())
	} else {
		add("sizes", fmt.Sprintf("%s; %d by default", d.Size, d.Size.Default()))
	}
	add("minimize", d.Minimize)
	if d.New != nil {
		add("minimize", "(Go code that this program registered)")
	}
	add("subject_to", d.SubjectTo...)
	var arrays []string
	for _, name := range slices.Sorted(maps.Keys(d.Data)) {
		arrays = append(arrays, name+" = "+describeValues(d.Data[name]))
	}
	add("data", arrays...)
	add("start", describePoint(d.Start, d.Size))
	optima := []string{d.Optimum}
	for _, n := range slices.Sorted(maps.Keys(d.OptimumByN)) {
		optima = append(optima, fmt.Sprintf("%s at n = %d", option.Format(d.OptimumByN[n]), n))
	}
	add("optimum", optima...)
	add("minimizer", describePoint(d.Minimizer, d.Size))
	return text(table), nil
}

func describePoint(p problem.Point, size problem.Size) string {
	if p.IsZero() {
		return ""
	}
	description := "x[i] = " + p.Formula
	if p.Formula == "" {
		if description = describeValues(p.Repeat); len(p.Repeat) != size.Max {
			description += ", repeated"
		}
	}
	if p.First != nil {
		description += ", but x[1] = " + option.Format(*p.First)
	}
	return description
}

func describeValues(values []float64) string {
	var items []string
	for _, value := range values[:min(len(values), shownValues)] {
		items = append(items, option.Format(value))
	}
	if len(values) > shownValues {
		items = append(items, fmt.Sprintf("... %d in all", len(values)))
	}
	return "[" + strings.Join(items, ", ") + "]"
}

func text(table *display.Table) string {
	var b strings.Builder
	_ = table.Flush(&b) // a Builder cannot fail
	return b.String()
}
