// Package option describes, checks and resolves the options of methods and line searches. One description
// serves the checks, `coordinator list` and the manual.
package option

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/naming"
)

// Values holds options by name, as YAML or JSON would decode them. In resolved Values every number is a float64,
// a pair is a []any of two, and a nested set is a map[string]any; resolving them again changes nothing.
type Values map[string]any

// Number returns a resolved number, or 0 when the option is unset or holds a word.
func (v Values) Number(name string) float64 {
	x, _ := v[name].(float64)
	return x
}

// Int returns a resolved whole number, or 0 when the option is unset or holds a word.
func (v Values) Int(name string) int { return int(v.Number(name)) }

// Word returns a resolved word, or "" when the option is unset or holds a number.
func (v Values) Word(name string) string {
	s, _ := v[name].(string)
	return s
}

// Bool returns a resolved switch.
func (v Values) Bool(name string) bool {
	b, _ := v[name].(bool)
	return b
}

// Pair returns a resolved interval, and whether it is set.
func (v Values) Pair(name string) (lo, hi float64, ok bool) {
	pair, _ := v[name].([]any)
	if len(pair) != 2 {
		return 0, 0, false
	}
	lo, _ = pair[0].(float64)
	hi, _ = pair[1].(float64)
	return lo, hi, true
}

// Nested returns a resolved set of options within an option.
func (v Values) Nested(name string) Values {
	nested, _ := v[name].(map[string]any)
	return nested
}

// Spec describes one option.
type Spec struct {
	Name string
	// Doc says in one line what the option does.
	Doc string
	// Type says which values it takes.
	Type Type
	// Default applies when the option is not given. With nil the option stays unset.
	Default any
	// Required refuses a set of options that lacks this one.
	Required bool
	// Only, when set, confines the option to one value of an earlier option: elsewhere it would mean nothing.
	Only *Condition
	// OmitDefault leaves the option unset when it is at its Default, a word or a switch. Adding such an option changes
	// no resolved set, and so no task's id.
	OmitDefault bool
}

// Condition holds when the option Name has the value Value.
type Condition struct {
	Name  string
	Value any
}

// Error is a refused option.
type Error struct {
	// Path leads to the option at fault, as in {"line_search", "c2"}.
	Path []string
	// Message gives the value and the rule that it breaks.
	Message string
}

func (e *Error) Error() string { return e.Message }

// Refuse returns the error for a value that breaks a rule, as in "c2 = 1.5: want c1 < c2 < 1".
func Refuse(name string, value any, want string) *Error {
	return &Error{Path: []string{name}, Message: fmt.Sprintf("%s = %s: want %s", name, Format(value), want)}
}

// Resolve checks the given options of owner against specs and fills in the defaults. Its error is an *Error.
func Resolve(owner string, specs []Spec, given Values) (Values, error) {
	if err := checkNames(owner, specs, given); err != nil {
		return nil, err
	}
	resolved := Values{}
	for _, spec := range specs {
		value, set := given[spec.Name]
		if only := spec.Only; only != nil && resolved[only.Name] != only.Value {
			if set {
				return nil, &Error{[]string{spec.Name}, fmt.Sprintf("%s means nothing to %s unless %s is %s",
					spec.Name, owner, only.Name, Format(only.Value))}
			}
			continue
		}
		if !set {
			if spec.Required {
				return nil, &Error{Message: fmt.Sprintf("%s needs the option %s: %s", owner, spec.Name, spec.Type.Want)}
			}
			if value = spec.Default; value == nil {
				continue
			}
		}
		value, err := spec.Type.Resolve(spec.Name, value)
		if err != nil {
			return nil, err
		}
		if !spec.OmitDefault || value != spec.Default {
			resolved[spec.Name] = value
		}
	}
	return resolved, nil
}

func checkNames(owner string, specs []Spec, given Values) error {
	names := make([]string, len(specs))
	for i, spec := range specs {
		names[i] = spec.Name
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if slices.Contains(names, name) {
			continue
		}
		known := "it takes none"
		if len(names) > 0 {
			known = "it takes " + strings.Join(names, ", ")
		}
		return &Error{[]string{name}, fmt.Sprintf("%s has no option %q (%s)%s", owner, name, known, naming.Hint(name, names))}
	}
	return nil
}
