package linesearch

import (
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/kernels/option"
)

type fields = map[string]any

func TestResolveFillsInDefaults(t *testing.T) {
	ofMethod := option.Values{"rule": "strong-wolfe", "c2": 0.1, "first": "auto"}
	for _, c := range []struct {
		value    any
		defaults option.Values
		want     string
	}{
		{"wolfe", nil, "{c1: 0.0001, c2: 0.9, first: 1, grow: 2, rule: wolfe, trials: 1000}"},
		{"wolfe", ofMethod, "{c1: 0.0001, c2: 0.1, first: auto, grow: 2, rule: wolfe, trials: 1000}"},
		{fields{"c2": 0.5}, ofMethod, "{c1: 0.0001, c2: 0.5, first: auto, grow: 2, rule: strong-wolfe, trials: 1000}"},
		{"goldstein", ofMethod, "{c1: 0.25, c2: 0.75, first: auto, grow: 2, rule: goldstein, trials: 1000}"},
		{fields{"rule": "goldstein", "c1": 0.3}, nil, "{c1: 0.3, c2: 0.7, first: 1, grow: 2, rule: goldstein, trials: 1000}"},
		{"armijo", nil, "{c1: 0.0001, expand: false, first: 1, rule: armijo, shrink: 0.5, trials: 1000}"},
		{"more-thuente", nil, "{c1: 0.0001, c2: 0.9, first: auto, rule: more-thuente, trials: 1000}"},
		{fields{"rule": "fixed", "first": 2}, ofMethod, "{first: 2, rule: fixed}"},
		{fields{"rule": "golden", "interval": []int{0, 3}, "length": 0.5}, ofMethod, "{interval: [0, 3], length: 0.5, rule: golden}"},
	} {
		if got, err := Resolve(c.value, c.defaults); err != nil || option.Format(got) != c.want {
			t.Errorf("%v: %s, %v; want %s", c.value, option.Format(got), err, c.want)
		}
	}
}

func TestResolvingAgainChangesNothing(t *testing.T) {
	values := []any{
		fields{"rule": "fixed", "first": 2}, fields{"rule": "goldstein", "c1": 1e-20},
		fields{"rule": "dichotomy", "interval": []any{0, 1}, "length": 0, "offset": 0.1},
	}
	for _, info := range Rules() {
		if info.Name != "fixed" {
			values = append(values, info.Name)
		}
	}
	for _, value := range values {
		once, err := Resolve(value, option.Values{"c2": 0.1})
		if err != nil {
			t.Fatal(err)
		}
		if twice, err := Resolve(once, option.Values{"c2": 0.2}); err != nil || !reflect.DeepEqual(once, twice) {
			t.Errorf("%v became %v, %v", once, twice, err)
		}
	}
}

func TestResolveRefuses(t *testing.T) {
	for _, c := range []struct {
		value         any
		path, message string
	}{
		{"wolf", "", `"wolfe"?`},
		{3, "", "no line search is called 3"},
		{nil, "", "no line search is called null"},
		{fields{"rule": "armjio"}, "rule", `no line search is called "armjio"`},
		{fields{"c1": 0.1}, "", "needs the option rule"},
		{"fixed", "", "fixed needs the option first"},
		{fields{"rule": "fixed", "first": "auto"}, "first", "want a number above 0"},
		{fields{"rule": "wolfe", "c2": 1.5}, "c2", "c2 = 1.5: want c1 < c2 < 1"},
		{fields{"rule": "wolfe", "c1": 0.5, "c2": 0.4}, "c2", "c2 = 0.4: want c1 < c2 < 1, and c1 is 0.5"},
		{fields{"rule": "more-thuente", "c1": 0.95}, "c1", "and c2 is 0.9"},
		{fields{"rule": "hager-zhang", "c1": 0.5}, "c1", "(0, 0.5)"},
		{fields{"rule": "goldstein", "c2": 0.4}, "c2", "(0.5, 1)"},
		{fields{"rule": "armijo", "c2": 0.9}, "c2", `armijo has no option "c2"`},
		{fields{"rule": "armijo", "grow": 3}, "grow", "unless expand is true"},
		{fields{"rule": "golden", "interval": []any{1, 0}}, "interval", "a < b"},
		{fields{"rule": "golden", "interval": []any{0, 1}, "first": 1}, "first", "once interval is given"},
		{fields{"rule": "golden", "length": 1, "tolerance": 0.1}, "tolerance", "once length is given"},
		{fields{"rule": "dichotomy", "length": 0}, "length", "or an offset"},
		{fields{"rule": "dichotomy", "interval": []any{0, 1}, "offset": 0.5}, "offset", "less than half"},
		{fields{"rule": "fibonacci", "length": 0}, "length", "above 0"},
		{fields{"rule": "fibonacci", "length": 0.1, "offset": 0.1}, "offset", "less than the final length"},
	} {
		_, err := Resolve(c.value, nil)
		var refused *option.Error
		if !errors.As(err, &refused) || strings.Join(refused.Path, ".") != c.path || !strings.Contains(refused.Message, c.message) {
			t.Errorf("%v: %#v; want %q at %q", c.value, err, c.message, c.path)
		}
	}
}
