package source

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/optsweep/optsweep/internal/naming"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/report"
)

// Selection chooses instances. One must pass every list that is not empty, and passes a list by matching any item.
type Selection struct {
	// Problems holds names, or patterns with * and ?. Sets holds sets of the catalogue.
	Problems, Sets []string
	// Sizes holds numbers, or ranges such as 100..1000 or ..50. A size is n, or the one that was asked for.
	Sizes []string
	// Parameters holds items such as lambda=0.1. Those of one name make a list.
	Parameters []string
}

// selector is a Selection that has been checked.
type selector struct {
	problems   []string
	members    map[string]bool // of the sets, in lower case
	sizes      [][2]int64
	parameters map[string][]string
}

func (s Selection) compile() (*selector, error) {
	chosen := &selector{problems: s.Problems, members: map[string]bool{}, parameters: map[string][]string{}}
	for _, name := range s.Sets {
		members, err := problem.Set(name)
		if err != nil {
			return nil, fmt.Errorf("--set: %w", err)
		}
		for _, d := range members {
			chosen.members[strings.ToLower(d.Name)] = true
		}
	}
	for _, text := range s.Sizes {
		span, err := parseSizes(text)
		if err != nil {
			return nil, fmt.Errorf("--n %q: want a size such as 100, or a range such as 100..1000, 100.. or ..1000", text)
		}
		chosen.sizes = append(chosen.sizes, span)
	}
	for _, item := range s.Parameters {
		name, value, _ := strings.Cut(item, "=")
		if name == "" || value == "" {
			return nil, fmt.Errorf("--parameter %q: want a name and a value, such as lambda=0.1", item)
		}
		chosen.parameters[name] = append(chosen.parameters[name], value)
	}
	return chosen, nil
}

func parseSizes(text string) (span [2]int64, err error) {
	first, last, isRange := strings.Cut(text, "..")
	if !isRange {
		last = first
	}
	span[1] = 1<<63 - 1
	for k, end := range []string{first, last} {
		if end == "" && isRange {
			continue
		}
		if span[k], err = strconv.ParseInt(end, 10, 64); err != nil {
			return span, err
		}
	}
	return span, nil
}

func (s *selector) takes(run *report.Run) bool {
	within := func(span [2]int64) bool {
		asked := run.Conditions.AskedN
		return span[0] <= run.N && run.N <= span[1] || asked > 0 && span[0] <= asked && asked <= span[1]
	}
	for name, values := range s.parameters {
		given, has := run.Parameter(name)
		if !has || !slices.ContainsFunc(values, func(value string) bool { return sameValue(value, given) }) {
			return false
		}
	}
	return chosen(s.problems, run.Problem) && (len(s.members) == 0 || s.members[strings.ToLower(run.Problem)]) &&
		(len(s.sizes) == 0 || slices.ContainsFunc(s.sizes, within))
}

// sameValue takes 1e-2 for 0.01.
func sameValue(a, b string) bool {
	x, errX := strconv.ParseFloat(a, 64)
	y, errY := strconv.ParseFloat(b, 64)
	return a == b || errors.Join(errX, errY) == nil && x == y
}

// chosen reports whether a name matches any of the patterns, or there are none.
func chosen(patterns []string, name string) bool {
	return len(patterns) == 0 || slices.ContainsFunc(patterns, func(pattern string) bool { return Matches(pattern, name) })
}

// Matches reports whether a name fits a pattern, in which * is any text and ? any character. Nothing else is special,
// since labels hold brackets and slashes.
func Matches(pattern, name string) bool {
	if !strings.ContainsAny(pattern, "*?") {
		return pattern == name
	}
	want, text := []rune(pattern), []rune(name)
	// After a mismatch the last star takes one more character.
	p, t, afterStar, resume := 0, 0, -1, 0
	for t < len(text) {
		switch {
		case p < len(want) && want[p] == '*':
			p++
			afterStar, resume = p, t
		case p < len(want) && (want[p] == '?' || want[p] == text[t]):
			p, t = p+1, t+1
		case afterStar >= 0:
			resume++
			p, t = afterStar, resume
		default:
			return false
		}
	}
	return strings.Trim(string(want[p:]), "*") == ""
}

// expand replaces each pattern by the names that fit it, in the order given. A name such as "A*" stands for itself.
func expand(kind string, patterns, names []string) (expanded []string, err error) {
	for _, pattern := range patterns {
		if slices.Contains(names, pattern) {
			expanded = append(expanded, pattern)
			continue
		}
		fitting := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !Matches(pattern, name) })
		if len(fitting) == 0 {
			sorted := slices.Sorted(slices.Values(names))
			return nil, fmt.Errorf("--%s %q is not among %s%s", kind, pattern, some(sorted), naming.Hint(pattern, sorted))
		}
		for _, name := range fitting {
			if !slices.Contains(expanded, name) && !slices.Contains(patterns, name) {
				expanded = append(expanded, name)
			}
		}
	}
	return expanded, nil
}

// resolveChoices names the solvers and problems that the request's patterns stand for.
func (m *merger) resolveChoices() error {
	if m.Results.Len() == 0 && len(m.problems) > 0 && len(m.Sets)+len(m.Sizes)+len(m.Parameters) > 0 {
		return errors.New("no run passes all of --problem, --set, --n and --parameter")
	}
	solvers := m.Results.Solvers()
	for _, name := range slices.Sorted(maps.Keys(m.solvers)) {
		if !slices.Contains(solvers, name) {
			solvers = append(solvers, name)
		}
	}
	var solverErr, problemErr error
	m.ChosenSolvers, solverErr = expand("solver", m.Solvers, solvers)
	m.ChosenProblems, problemErr = expand("problem", m.Problems, sortedKeys(m.problems))
	return errors.Join(solverErr, problemErr)
}
