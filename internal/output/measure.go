package output

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/output/column"
	"github.com/optsweep/optsweep/internal/output/weighted"
	"github.com/optsweep/optsweep/kernels/minimize"
)

// Measure names the cost by which a sweep's solvers are to be ranked, and is checked before the sweep runs.
// The zero Measure counts evaluations, which are the same on every machine.
type Measure struct{ name string }

// Measures returns the names that a Measure can take.
func Measures() []string {
	names := []string{"evaluations"}
	var counters []string
	for _, c := range column.Written {
		switch c.Kind {
		case column.Cost:
			names = append(names, c.Name)
		case column.Counter:
			counters = append(counters, c.Name)
		}
	}
	for _, method := range minimize.Methods() {
		counters = append(counters, method.Counters...)
	}
	slices.Sort(counters)
	return append(names, slices.Compact(counters)...)
}

func (m *Measure) String() string { return cmp.Or(m.name, "evaluations") }

// Set chooses a measure by name, or a sum of them such as "f_evals + 3*g_evals".
func (m *Measure) Set(name string) error {
	parts, err := partsOf(name)
	if err != nil {
		return err
	}
	for _, part := range parts {
		if err := display.CheckChoice(part, Measures()); err != nil {
			return err
		}
	}
	m.name = name
	return nil
}

// OwnCounter returns the Measure for a counter that only a user's solver can keep, so that no list can check its name.
func OwnCounter(name string) Measure { return Measure{name} }

// partsOf returns the names that a measure is made of.
func partsOf(name string) (parts []string, err error) {
	if !weighted.IsSum(name) {
		return []string{name}, nil
	}
	terms, err := weighted.Parse(name)
	for _, term := range terms {
		if err == nil && (term.Name == "f" || strings.HasSuffix(term.Name, "_norm")) {
			err = fmt.Errorf("%s is no amount of work, and cannot be added to one", term.Name)
		}
		parts = append(parts, term.Name)
	}
	return parts, err
}
