package plan

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/problem"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// Label makes a label of a name and options, such as "bfgs form=direct line_search=armijo(c1=0.1)". It has no commas, so that
// tools that split CSV naively read it whole.
func Label(name string, options map[string]any) string {
	return strings.Join(append([]string{name}, describeOptions(options)...), " ")
}

// describeParameters makes a label such as "k=3 lambda=0.1". It leaves out a formula's n, which has a column of its own.
func describeParameters(p *optsweepv1.Problem) string {
	values := map[string]any{}
	for name, value := range p.Parameters {
		if name != problem.SizeParameter || p.Sif != nil {
			values[name] = value
		}
	}
	return strings.Join(describeOptions(values), " ")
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
			delete(rest, "rule")
		}
		if named && len(rest) == 0 {
			return rule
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
	name := e.name()
	// A problem whose variables are sized by n is another function at each size.
	function := fmt.Sprint(name, "\n", e.definition.Parameters[problem.SizeParameter])
	if id, seen := l.problems[function]; seen && id != e.id {
		return faultf("another problem has this name: give each its own").in("name")
	}
	l.problems[function] = e.id
	for _, s := range e.starts {
		key := instance{name, s.label, n}
		if l.instances[key] {
			return faultf("it is listed twice with n = %d and the start %q: remove one, or leave it out of its set with except", n, s.label)
		}
		l.instances[key] = true
		if len(l.instances) > MaxCombinations {
			return TooMany("combinations of problem, size and listed start", MaxCombinations)
		}
	}
	return nil
}
