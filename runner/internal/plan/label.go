package plan

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/kernels/option"
)

// Label makes a label of a name and options, such as "bfgs form=direct line_search=armijo(c1=0.1)". It has no commas, so that
// tools that split CSV naively read it whole.
func Label(name string, options map[string]any) string {
	return strings.Join(append([]string{name}, describeOptions(options)...), " ")
}

func describeOptions(options map[string]any) []string {
	var parts []string
	for _, key := range slices.Sorted(maps.Keys(options)) {
		parts = append(parts, key+"="+describeValue(options[key]))
	}
	return parts
}

func describeValue(value any) string {
	switch v := value.(type) {
	case []any:
		items := make([]string, len(v))
		for i, item := range v {
			items[i] = describeValue(item)
		}
		return "[" + strings.Join(items, " ") + "]"
	case map[string]any:
		rest := maps.Clone(v)
		rule, named := rest["rule"].(string)
		if named {
			if delete(rest, "rule"); len(rest) == 0 {
				return rule
			}
		}
		return rule + "(" + strings.Join(describeOptions(rest), " ") + ")"
	}
	return option.Format(value)
}

// labelSet makes sure that the labels of problem, size and start name one instance, and each instance once.
type labelSet struct {
	problems  map[string]ID
	instances map[instance]bool
}

type instance struct {
	problem, start string
	n              int
}

// replicateSuffix is how the labels of replicates end, which is why no other label may.
var replicateSuffix = regexp.MustCompile(` #[0-9]+$`)

func newLabelSet() *labelSet {
	return &labelSet{problems: map[string]ID{}, instances: map[instance]bool{}}
}

func (l *labelSet) add(e *entry, n int) *Fault {
	if id, seen := l.problems[e.label]; seen && id != e.id {
		return faultf("another problem has this name: give each its own").in("name")
	}
	l.problems[e.label] = e.id
	for _, s := range e.starts {
		key := instance{e.label, s.label, n}
		if l.instances[key] {
			return faultf("it is listed twice with n = %d and the start %q: remove one, or leave it out of its set with except", n, s.label)
		}
		if l.instances[key] = true; len(l.instances) > MaxCombinations {
			return TooMany("combinations of problem, size and listed start", MaxCombinations)
		}
	}
	return nil
}
