package problem

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// hasBounds reports whether the Definition itself, apart from its source, states any bound.
func (d *Definition) hasBounds() bool {
	bounded := func(v Variable) bool { return !v.Lower.IsZero() || !v.Upper.IsZero() }
	return !d.Lower.IsZero() || !d.Upper.IsZero() || slices.ContainsFunc(d.Variables, bounded)
}

// bounds returns the bounds that the Definition itself states, which are infinite where it states none.
func (d *Definition) bounds(n int) (lower, upper []float64, err error) {
	lower, err = d.side(n, "lower", d.Lower, math.Inf(-1), func(v Variable) Point { return v.Lower })
	if err != nil {
		return nil, nil, err
	}
	upper, err = d.side(n, "upper", d.Upper, math.Inf(1), func(v Variable) Point { return v.Upper })
	if err != nil {
		return nil, nil, err
	}
	return lower, upper, d.checkBounds(lower, upper)
}

// side returns one side's bounds: a variable's own, or else those of all of x, or else free.
func (d *Definition) side(n int, key string, all Point, free float64, own func(Variable) Point) ([]float64, error) {
	if all.IsZero() {
		all.Repeat = []float64{free}
	}
	x, err := all.values(d.constants(n), n)
	if err != nil {
		return nil, &Error{Field: key, Err: err}
	}
	return x, d.overVariables(x, key, own)
}

func (d *Definition) checkBounds(lower, upper []float64) error {
	for k := range lower {
		if lower[k] <= upper[k] && !math.IsInf(lower[k], 1) && !math.IsInf(upper[k], -1) {
			continue
		}
		name := d.nameOf(k)
		e := &Error{Field: "lower", Err: fmt.Errorf("no value of %s lies between its lower bound %v and its upper bound %v", name, lower[k], upper[k])}
		if len(d.Variables) > 0 {
			e.Field = "variables"
			e.Name, _, _ = strings.Cut(name, "[")
		}
		return e
	}
	return nil
}

// nameOf names one coordinate of a Definition whose variables have been checked.
func (d *Definition) nameOf(k int) string {
	names, _ := d.Names()
	return names(k)
}

// addBounds narrows the model's bounds to the Definition's.
func (d *Definition) addBounds(m *Model) (*Model, error) {
	if !d.hasBounds() {
		return m, nil
	}
	lower, upper, err := d.bounds(m.Dim())
	if err != nil {
		return nil, err
	}
	for k, bound := range m.Lower {
		lower[k] = max(lower[k], bound)
	}
	for k, bound := range m.Upper {
		upper[k] = min(upper[k], bound)
	}
	bounded := *m
	bounded.Lower, bounded.Upper = lower, upper
	return &bounded, d.checkBounds(lower, upper)
}
