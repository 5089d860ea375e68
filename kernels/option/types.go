package option

import (
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/optsweep/optsweep/internal/naming"
)

// Type is the set of values that an option takes.
type Type struct {
	// Want names the set for people, as in "a number in (0, 1)".
	Want string
	// List reports that a value is itself a list, so a sweep file needs a list of lists to make an axis of it.
	List bool
	// Schema describes the set, or a wider one, in JSON Schema. With nil it allows any value.
	Schema map[string]any
	// Resolve returns value in its resolved form, or an *Error.
	Resolve func(name string, value any) (any, error)
}

func simple(want string, schema map[string]any, convert func(any) (any, bool)) Type {
	return Type{Want: want, Schema: schema, Resolve: func(name string, value any) (any, error) {
		if resolved, ok := convert(value); ok {
			return resolved, nil
		}
		return nil, Refuse(name, value, want)
	}}
}

// Number takes the finite numbers that allowed accepts; want describes them.
func Number(want string, allowed func(float64) bool) Type {
	return number(want, map[string]any{"type": "number"}, allowed)
}

func number(want string, schema map[string]any, allowed func(float64) bool) Type {
	return simple(want, schema, func(value any) (any, bool) {
		x, ok := finite(value)
		return x, ok && allowed(x)
	})
}

// Above takes the numbers greater than lo.
func Above(lo float64) Type {
	schema := map[string]any{"type": "number", "exclusiveMinimum": lo}
	return number("a number above "+Format(lo), schema, func(x float64) bool { return x > lo })
}

// AtLeast takes lo and the numbers greater than it.
func AtLeast(lo float64) Type {
	schema := map[string]any{"type": "number", "minimum": lo}
	return number("a number from "+Format(lo)+" up", schema, func(x float64) bool { return x >= lo })
}

// Between takes the numbers strictly between lo and hi.
func Between(lo, hi float64) Type {
	schema := map[string]any{"type": "number", "exclusiveMinimum": lo, "exclusiveMaximum": hi}
	return number(fmt.Sprintf("a number in (%s, %s)", Format(lo), Format(hi)), schema, func(x float64) bool { return lo < x && x < hi })
}

// Whole takes the whole numbers from lo to hi.
func Whole(lo, hi int) Type {
	schema := map[string]any{"type": "integer", "minimum": lo, "maximum": hi}
	return number(fmt.Sprintf("a whole number from %d to %d", lo, hi), schema, func(x float64) bool {
		return x == math.Trunc(x) && float64(lo) <= x && x <= float64(hi)
	})
}

// Switch takes true and false.
func Switch() Type {
	return simple("true or false", map[string]any{"type": "boolean"}, func(value any) (any, bool) {
		b, ok := value.(bool)
		return b, ok
	})
}

// Choice takes one of the words.
func Choice(words ...string) Type {
	want := "one of " + strings.Join(words, ", ")
	return Type{Want: want, Schema: map[string]any{"enum": words}, Resolve: func(name string, value any) (any, error) {
		word, isWord := value.(string)
		if !isWord {
			return nil, Refuse(name, value, want)
		}
		if !slices.Contains(words, word) {
			return nil, Refuse(name, value, want+naming.Hint(word, words))
		}
		return word, nil
	}}
}

// Or widens t by some words, such as "auto".
func (t Type) Or(words ...string) Type {
	var schema map[string]any
	if t.Schema != nil {
		schema = map[string]any{"anyOf": []any{t.Schema, map[string]any{"enum": words}}}
	}
	wider := simple(t.Want+", or "+strings.Join(words, " or "), schema, func(value any) (any, bool) {
		if word, ok := value.(string); ok && slices.Contains(words, word) {
			return word, true
		}
		resolved, err := t.Resolve("", value)
		return resolved, err == nil
	})
	wider.List = t.List
	return wider
}

// Interval takes a pair [a, b] with lo ≤ a < b.
func Interval(lo float64) Type {
	schema := map[string]any{"type": "array", "items": AtLeast(lo).Schema, "minItems": 2, "maxItems": 2}
	t := simple(fmt.Sprintf("a pair [a, b] with %s <= a < b", Format(lo)), schema, func(value any) (any, bool) {
		list := reflect.ValueOf(value)
		if kind := list.Kind(); (kind != reflect.Slice && kind != reflect.Array) || list.Len() != 2 {
			return nil, false
		}
		a, okA := finite(list.Index(0).Interface())
		b, okB := finite(list.Index(1).Interface())
		return []any{a, b}, okA && okB && lo <= a && a < b
	})
	t.List = true
	return t
}

func finite(value any) (float64, bool) {
	switch v := reflect.ValueOf(value); {
	case v.CanInt():
		return float64(v.Int()), true
	case v.CanUint():
		return float64(v.Uint()), true
	case v.CanFloat():
		x := v.Float() + 0 // adding zero turns -0 into 0, so that both name one task
		return x, !math.IsNaN(x) && !math.IsInf(x, 0)
	}
	return 0, false
}

// Format writes a value as it would stand in a sweep file.
func Format(value any) string {
	switch v := value.(type) {
	case nil:
		return "null"
	case float64:
		return strings.NewReplacer("e-0", "e-", "e+0", "e", "e+", "e").Replace(strconv.FormatFloat(v, 'g', -1, 64))
	case []any:
		items := make([]string, len(v))
		for i, item := range v {
			items[i] = Format(item)
		}
		return "[" + strings.Join(items, ", ") + "]"
	case Values:
		return Format(map[string]any(v))
	case map[string]any:
		var items []string
		for _, key := range slices.Sorted(maps.Keys(v)) {
			items = append(items, key+": "+Format(v[key]))
		}
		return "{" + strings.Join(items, ", ") + "}"
	}
	return fmt.Sprint(value)
}
