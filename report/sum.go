package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/naming"
	"github.com/optsweep/optsweep/internal/output/weighted"
)

// terms returns those of a weighted sum, or else the measure alone.
func (m Measure) terms() []weighted.Term {
	if terms, err := weighted.Parse(m.Name); err == nil && weighted.IsSum(m.Name) {
		return terms
	}
	return []weighted.Term{{Weight: 1, Name: m.Name}}
}

// isSum reports a name such as "f_evals + 3*g_evals", unless some figure has that very name.
func (t *runTable) isSum(name string) bool { return weighted.IsSum(name) && !t.has(name) }

func (t *runTable) checkSum(name string, available []string) error {
	terms, err := weighted.Parse(name)
	if err != nil {
		return fmt.Errorf("the measure %q: %w", name, err)
	}
	for _, term := range terms {
		if !slices.Contains(available, term.Name) {
			return fmt.Errorf("no run has the measure %q; there are %s%s", term.Name, strings.Join(available, ", "), naming.Hint(term.Name, available))
		}
		if (Measure{Name: term.Name}).isAccuracy() {
			return fmt.Errorf("the measure %q: %s is no amount of work, and cannot be added to one", name, term.Name)
		}
	}
	return nil
}

// sum is measure for a weighted sum. It takes the least floor and shift of its terms, so that scaling all weights
// changes no ratio. A run that lacks a term lacks the sum.
func (t *runTable) sum(name string) (Measure, func(run int) float64) {
	m := Measure{name, name, math.Inf(1), math.Inf(1)}
	terms := m.terms()
	parts := make([]func(run int) float64, len(terms))
	for k, term := range terms {
		var part Measure
		part, parts[k] = t.measure(term.Name)
		m.Floor, m.Shift = min(m.Floor, term.Weight*part.Floor), min(m.Shift, term.Weight*part.Shift)
	}
	return m, func(run int) (total float64) {
		for k, term := range terms {
			total += float64(term.Weight * parts[k](run))
		}
		return total
	}
}
