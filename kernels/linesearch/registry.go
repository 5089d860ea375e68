package linesearch

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/naming"
	"github.com/optsweep/optsweep/kernels/option"
)

// Info describes a rule.
type Info struct {
	Name, Summary string
	Options       []option.Spec
}

// definition is a rule's entry in the registry.
type definition struct {
	Info
	// adopts names the options for which a method's own default replaces the rule's.
	adopts []string
	// settle, when set, checks the options against each other, and adds or removes those that depend on others.
	settle func(resolved, given option.Values) error
	build  func(resolved option.Values) Rule
}

var registry = []definition{
	armijoRule, goldsteinRule, wolfeRule, strongWolfeRule, moreThuenteRule, hagerZhangRule,
	exactRule, dichotomyRule, goldenRule, fibonacciRule, fibonacciForwardRule, fixedRule, halvingRule,
}

// Rules describes every rule.
func Rules() []Info {
	infos := make([]Info, len(registry))
	for i, rule := range registry {
		infos[i] = rule.Info
		infos[i].Options = slices.Clone(rule.Options)
	}
	return infos
}

// Resolve checks a choice of rule and fills in its defaults. The value is a rule's name, or a map that holds the name
// under "rule" beside the rule's options. The result is such a map, and resolving it again changes nothing.
//
// The defaults, which may be nil, are those of the calling method. Its "rule" serves a map that names none. Its other
// entries reach only the rules to which they mean the same: "c2" is Wolfe's constant, and leaves Goldstein's alone.
//
// The option "first" is for the caller, who passes it to Search, or a step of its own choice when it is "auto".
// It is absent when the rule has an interval to search. The error is an *option.Error whose path starts inside the map.
func Resolve(value any, defaults option.Values) (option.Values, error) {
	rule, given, err := choose(value, defaults)
	if err != nil {
		return nil, err
	}
	specs := slices.Clone(rule.Options)
	for i, spec := range specs {
		if preferred, ok := defaults[spec.Name]; ok && slices.Contains(rule.adopts, spec.Name) {
			specs[i].Default = preferred
		}
	}
	resolved, err := option.Resolve(rule.Name, specs, given)
	if err != nil {
		return nil, err
	}
	if rule.settle != nil {
		if err := rule.settle(resolved, given); err != nil {
			return nil, err
		}
	}
	resolved["rule"] = rule.Name
	return resolved, nil
}

// New returns the rule that the options describe. Those left out take the rule's own defaults.
func New(resolved option.Values) (Rule, error) {
	resolved, err := Resolve(resolved, nil)
	if err != nil {
		return nil, err
	}
	return find(resolved.Word("rule")).build(resolved), nil
}

// choose splits value into a rule and the options given to it.
func choose(value any, defaults option.Values) (*definition, option.Values, error) {
	given := option.Values{}
	switch v := value.(type) {
	case option.Values:
		maps.Copy(given, v)
	case map[string]any:
		maps.Copy(given, v)
	default:
		rule, err := named(value, nil)
		return rule, given, err
	}
	name, set := given["rule"]
	if !set {
		if name, set = defaults["rule"]; !set {
			return nil, nil, &option.Error{Message: "a line search needs the option rule: one of " + strings.Join(names(), ", ")}
		}
	}
	delete(given, "rule")
	rule, err := named(name, []string{"rule"})
	return rule, given, err
}

func named(value any, path []string) (*definition, error) {
	name, isWord := value.(string)
	if rule := find(name); rule != nil {
		return rule, nil
	}
	shown, hint := option.Format(value), ""
	if isWord {
		shown, hint = fmt.Sprintf("%q", name), naming.Hint(name, names())
	}
	return nil, &option.Error{Path: path,
		Message: fmt.Sprintf("no line search is called %s (there are %s)%s", shown, strings.Join(names(), ", "), hint)}
}

func find(name string) *definition {
	for i := range registry {
		if registry[i].Name == name {
			return &registry[i]
		}
	}
	return nil
}

func names() []string {
	list := make([]string, len(registry))
	for i, rule := range registry {
		list[i] = rule.Name
	}
	return list
}
