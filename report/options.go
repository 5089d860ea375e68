package report

import (
	"slices"
	"strings"
)

// Grid is a set of solvers that differ only in the values of some options, as the axes of a sweep file make them.
// They are known by their labels, such as "lbfgs line_search=armijo(c1=0.1) memory=5".
type Grid struct {
	// Name is the label without the options that vary.
	Name string
	// Options names those that vary, such as "line_search.c1" and "memory".
	Options []string
	// Solvers indexes Comparison.Solvers, and Values holds the value of each option for each. It is "" where a
	// solver's label lacks the option.
	Solvers []int
	Values  [][]string
}

// Axis returns the distinct values of an option, with numbers in rising order.
func (g Grid) Axis(option int) []string {
	var values []string
	for _, own := range g.Values {
		values = append(values, own[option])
	}
	slices.SortFunc(values, byNumber)
	return slices.Compact(values)
}

// setting is an option with its value.
type setting struct{ option, value string }

// Grids returns the sets of two or more solvers whose labels have one name and the same options.
func (c *Comparison) Grids() []Grid {
	var keys []string
	members, names, settings := map[string][]int{}, make([]string, len(c.Solvers)), make([][]setting, len(c.Solvers))
	for s, label := range c.Solvers {
		names[s], settings[s] = parseLabel(label, "")
		key := names[s]
		for _, one := range settings[s] {
			if !strings.Contains(one.option, ".") { // each rule of a line search has options of its own
				key += " " + one.option
			}
		}
		if members[key] == nil {
			keys = append(keys, key)
		}
		members[key] = append(members[key], s)
	}
	var grids []Grid
	for _, key := range keys {
		solvers := members[key]
		if g := newGrid(names[solvers[0]], solvers, settings); len(g.Options) > 0 {
			grids = append(grids, g)
		}
	}
	return grids
}

func newGrid(name string, solvers []int, settings [][]setting) Grid {
	g := Grid{Name: name, Solvers: solvers, Values: make([][]string, len(solvers))}
	var options []string
	values := map[string][]string{}
	for k, s := range solvers {
		for _, one := range settings[s] {
			if values[one.option] == nil {
				options, values[one.option] = append(options, one.option), make([]string, len(solvers))
			}
			values[one.option][k] = one.value
		}
	}
	for _, option := range options {
		own := values[option]
		if !slices.ContainsFunc(own, func(value string) bool { return value != own[0] }) {
			g.Name += " " + option + "=" + own[0]
			continue
		}
		g.Options = append(g.Options, option)
		for k, value := range own {
			g.Values[k] = append(g.Values[k], value)
		}
	}
	return g
}

// parseLabel splits a label into its name and its options, whose names get the prefix.
func parseLabel(label, prefix string) (name string, settings []setting) {
	var words []string
	for _, word := range splitOutsideBrackets(label) {
		option, value, isOption := strings.Cut(word, "=")
		if !isOption || option == "" || strings.ContainsAny(option, "([") {
			words = append(words, word)
			continue
		}
		rule, inner, nested := strings.Cut(value, "(")
		if !nested || !strings.HasSuffix(inner, ")") || len(prefix) > 100 {
			settings = append(settings, setting{prefix + option, value})
			continue
		}
		if rule != "" {
			settings = append(settings, setting{prefix + option, rule})
		}
		_, within := parseLabel(strings.TrimSuffix(inner, ")"), prefix+option+".")
		settings = append(settings, within...)
	}
	return strings.Join(words, " "), settings
}

func splitOutsideBrackets(text string) (words []string) {
	depth, start := 0, 0
	for k, r := range text {
		switch {
		case r == '(' || r == '[':
			depth++
		case r == ')' || r == ']':
			depth--
		case r == ' ' && depth == 0:
			words, start = append(words, text[start:k]), k+1
		}
	}
	return append(words, text[start:])
}
