package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/optsweep/optsweep/internal/naming"
)

// Parameter returns the value that the instance gives a parameter, if it has that one.
func (in Instance) Parameter(name string) (value string, has bool) {
	return valueIn(in.Parameters, name)
}

// Part is the comparison on the instances that give a parameter one value.
type Part struct {
	Value string
	// Options are those that make the part.
	Options    Options
	Comparison *Comparison
}

// Split compares the solvers at each value of a parameter, in rising order. Instances that lack it are in no part.
func (r *Results) Split(parameter string, options Options) ([]Part, error) {
	values, names := map[string]bool{}, map[string]bool{}
	for _, v := range r.variants.values {
		if value, has := valueIn(v.parameters, parameter); has {
			values[value] = true
		}
		for item := range strings.FieldsSeq(v.parameters) {
			name, _, _ := strings.Cut(item, "=")
			names[name] = true
		}
	}
	if known := slices.Sorted(maps.Keys(names)); len(known) == 0 {
		return nil, fmt.Errorf("no problem has the parameter %q, or any other", parameter)
	} else if len(values) == 0 {
		return nil, fmt.Errorf("no problem has the parameter %q; they have %s%s", parameter, list(known, "and"), naming.Hint(parameter, known))
	}
	if len(values) > maxParts {
		return nil, fmt.Errorf("the parameter %q has %d values, and a split takes at most %d", parameter, len(values), maxParts)
	}
	var parts []Part
	for _, value := range slices.SortedFunc(maps.Keys(values), byNumber) {
		own := options
		own.Keep = func(in Instance) bool {
			given, has := in.Parameter(parameter)
			return has && given == value && (options.Keep == nil || options.Keep(in))
		}
		c, err := r.Compare(own)
		if err != nil {
			return nil, err
		}
		if len(c.Instances) > 0 {
			parts = append(parts, Part{value, own, c})
		}
	}
	return parts, nil
}

// maxParts bounds the values of a parameter that Split takes.
const maxParts = 100

func byNumber(a, b string) int {
	x, _ := strconv.ParseFloat(a, 64) // 0 for text
	y, _ := strconv.ParseFloat(b, 64)
	return cmp.Or(cmp.Compare(x, y), strings.Compare(a, b))
}
