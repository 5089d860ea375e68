package output

import (
	"cmp"
	"slices"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/output/column"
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

// Set chooses a measure by name.
func (m *Measure) Set(name string) error {
	if err := display.CheckChoice(name, Measures()); err != nil {
		return err
	}
	m.name = name
	return nil
}

// OwnCounter returns the Measure for a counter that only a user's solver can keep, so that no list can check its name.
func OwnCounter(name string) Measure { return Measure{name} }
