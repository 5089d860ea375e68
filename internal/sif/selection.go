package sif

import (
	"slices"
	"strconv"
	"strings"

	"github.com/optsweep/optsweep/kernels/problem"
)

// The kinds of constraints that a problem may have. It has exactly one of them.
const (
	None       = "none"
	Bounds     = "bounds"     // and nothing else
	Equalities = "equalities" // and nothing else
	General    = "general"    // inequalities, or equalities with bounds
)

// Kinds lists the kinds of constraints.
var Kinds = []string{None, Bounds, Equalities, General}

// Kind returns the kind of constraints that the problem has.
func (s *Source) Kind() string {
	switch s.Summary.Features & problem.Restrictions {
	case 0:
		return None
	case problem.Bounds:
		return Bounds
	case problem.Equalities:
		return Equalities
	}
	return General
}

// Interval is the whole numbers from Min to Max.
type Interval struct{ Min, Max int }

func (i *Interval) holds(value int) bool { return i == nil || i.Min <= value && value <= i.Max }

// Selection picks members of a collection. A field that is nil asks for nothing.
type Selection struct {
	Kinds []string
	// N counts the variables, and M the constraints other than bounds.
	N, M *Interval
	// Residuals asks for sums of squares, or for all others.
	Residuals *bool
}

// Takes reports whether a member is picked. A file that cannot be read is picked unless its classification rules it
// out, so that its absence from the results is never silent.
func (s Selection) Takes(m Member) bool {
	if m.File == nil {
		return s.mayTake(m.Class)
	}
	source := m.File.Source
	return s.takesAny(source.Kind()) && s.N.holds(source.N) && s.M.holds(source.Summary.Constraints) &&
		(s.Residuals == nil || *s.Residuals == source.Summary.Features.Has(problem.Residuals))
}

func (s Selection) takesAny(kinds ...string) bool {
	return s.Kinds == nil || slices.ContainsFunc(kinds, func(kind string) bool { return slices.Contains(s.Kinds, kind) })
}

// mayTake judges by a classification such as SUR2-AN-V-0: its second letter tells the constraints, and its last two
// parts are n and m, or V where they vary.
func (s Selection) mayTake(class string) bool {
	parts := strings.Split(class, "-")
	if len(parts) != 4 || len(parts[0]) != 4 {
		return true
	}
	kinds := []string{Equalities, General}
	switch class[1] {
	case 'U':
		kinds = []string{None}
	case 'B', 'X':
		kinds = []string{Bounds}
	}
	mayHold := func(i *Interval, text string) bool {
		value, err := strconv.Atoi(text)
		return err != nil || i.holds(value)
	}
	return s.takesAny(kinds...) && mayHold(s.N, parts[2]) && mayHold(s.M, parts[3])
}
