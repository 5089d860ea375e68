package option_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/optsweep/optsweep/kernels/option"
)

var specs = []option.Spec{
	{Name: "form", Type: option.Choice("inverse", "direct"), Default: "inverse"},
	{Name: "pivot", Type: option.Switch(), Default: true, Only: &option.Condition{Name: "form", Value: "direct"}},
	{Name: "memory", Type: option.Whole(1, 9).Or("all"), Default: 5},
	{Name: "c1", Type: option.Between(0, 1)},
	{Name: "floor", Type: option.AtLeast(0)},
	{Name: "interval", Type: option.Interval(0)},
}

func TestResolve(t *testing.T) {
	for _, c := range []struct {
		given option.Values
		want  string
	}{
		{nil, "{form: inverse, memory: 5}"},
		{option.Values{"form": "direct", "memory": uint64(3)}, "{form: direct, memory: 3, pivot: true}"},
		{option.Values{"memory": "all", "c1": 1e-5, "interval": []int{0, 2}}, "{c1: 1e-5, form: inverse, interval: [0, 2], memory: all}"},
		{option.Values{"floor": math.Copysign(0, -1)}, "{floor: 0, form: inverse, memory: 5}"},
	} {
		got, err := option.Resolve("m", specs, c.given)
		if err != nil || option.Format(got) != c.want {
			t.Errorf("Resolve(%v) = %s, %v; want %s", c.given, option.Format(got), err, c.want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		name  string
		value any
		want  string
	}{
		{"memroy", 3, `m has no option "memroy" (it takes form, pivot, memory, c1, floor, interval); did you mean "memory"?`},
		{"memory", 2.5, "memory = 2.5: want a whole number from 1 to 9, or all"},
		{"c1", 1, "c1 = 1: want a number in (0, 1)"},
		{"floor", math.Inf(1), "floor = +Inf: want a number from 0 up"},
		{"form", "drect", `form = drect: want one of inverse, direct; did you mean "direct"?`},
		{"pivot", false, "pivot means nothing to m unless form is direct"},
		{"interval", []any{2, 1}, "interval = [2, 1]: want a pair [a, b] with 0 <= a < b"},
	} {
		_, err := option.Resolve("m", specs, option.Values{c.name: c.value})
		var refused *option.Error
		if !errors.As(err, &refused) || refused.Message != c.want || !slices.Equal(refused.Path, []string{c.name}) {
			t.Errorf("%s = %v gave %#v, want %s", c.name, c.value, err, c.want)
		}
	}
}
