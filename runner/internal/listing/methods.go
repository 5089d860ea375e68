// Package listing describes the registries of problems, methods and line searches to a reader at a terminal.
package listing

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/naming"
	"github.com/optsweep/optsweep/kernels/linesearch"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/option"
)

// SolverNames returns the names of all methods.
func SolverNames() (names []string) {
	for _, method := range minimize.Methods() {
		names = append(names, method.Name)
	}
	return names
}

// Solvers lists the methods by family, with their options if asked.
func Solvers(withOptions bool) string {
	var b strings.Builder
	family := ""
	for _, method := range minimize.Methods() {
		if method.Family != family {
			if family = method.Family; b.Len() > 0 && !withOptions {
				b.WriteByte('\n')
			}
			b.WriteString(family + ":\n")
		}
		b.WriteString(entry("  ", method.Name, SolverNames(), summary(method)))
		if withOptions {
			b.WriteString(describeOptions("    ", method.Options) + "\n")
		}
	}
	return b.String()
}

func summary(method minimize.Method) string {
	return cmp.Or(method.Summary, "Registered by this program.")
}

// Solver describes one method in full.
func Solver(name string) (string, error) {
	i := slices.Index(SolverNames(), name)
	if i < 0 {
		return "", fmt.Errorf("unknown method %q%s", name, naming.HintOrList(name, SolverNames()))
	}
	method := minimize.Methods()[i]
	var b strings.Builder
	b.WriteString(display.Wrap("", method.Name+": "+summary(method)) + "\n")
	if method.Formula != "" { // a registered method may lack any of its texts
		b.WriteString("    " + strings.ReplaceAll(strings.Trim(method.Formula, "\n"), "\n", "\n    ") + "\n\n")
	}
	if method.Advice != "" {
		b.WriteString(display.Wrap("", method.Advice) + "\n")
	}
	if method.Cost != "" {
		b.WriteString(display.Wrap("", "Cost: "+method.Cost))
	}
	if len(method.Counters) > 0 {
		b.WriteString(display.Wrap("", "Counters: "+strings.Join(method.Counters, ", ")+"."))
	}
	if !method.Portable {
		b.WriteString("Its results may differ from one processor to another.\n")
	}
	return b.String() + "\nOptions:\n" + describeOptions("  ", method.Options), nil
}

// LineSearchNames returns the names of all rules.
func LineSearchNames() (names []string) {
	for _, rule := range linesearch.Rules() {
		names = append(names, rule.Name)
	}
	return names
}

// LineSearches lists the rules, with their options if asked.
func LineSearches(withOptions bool) string {
	var b strings.Builder
	for _, rule := range linesearch.Rules() {
		b.WriteString(entry("", rule.Name, LineSearchNames(), rule.Summary))
		if withOptions {
			b.WriteString(describeOptions("  ", rule.Options) + "\n")
		}
	}
	return b.String()
}

// LineSearch describes one rule in full.
func LineSearch(name string) (string, error) {
	i := slices.Index(LineSearchNames(), name)
	if i < 0 {
		return "", fmt.Errorf("unknown line search %q%s", name, naming.HintOrList(name, LineSearchNames()))
	}
	rule := linesearch.Rules()[i]
	return display.Wrap("", rule.Name+": "+rule.Summary) + "\nOptions, whose defaults a method may replace with its own:\n" +
		describeOptions("  ", rule.Options), nil
}

// entry sets text beside a name, in a column that clears all of the names.
func entry(indent, name string, names []string, text string) string {
	width := len(indent) + len(slices.MaxFunc(names, func(a, b string) int { return len(a) - len(b) })) + 2
	return fmt.Sprintf("%-*s", width, indent+name) + display.Wrap(strings.Repeat(" ", width), text)[width:]
}

func describeOptions(indent string, specs []option.Spec) string {
	if len(specs) == 0 {
		return indent + "(no options)\n"
	}
	names := make([]string, len(specs))
	for i, spec := range specs {
		names[i] = spec.Name
	}
	var b strings.Builder
	for _, spec := range specs {
		values := "Takes " + spec.Type.Want
		switch {
		case spec.Required:
			values += "; required"
		case spec.Default != nil:
			values += "; default " + option.Format(spec.Default)
		}
		if spec.Only != nil {
			values += fmt.Sprintf("; only when %s is %s", spec.Only.Name, option.Format(spec.Only.Value))
		}
		b.WriteString(entry(indent, spec.Name, names, cmp.Or(spec.Doc, "An option.")) + entry(indent, "", names, values+"."))
	}
	return b.String()
}

// CompleteOption offers a shell the method's options as "name=", and once a name is typed, "name=word".
func CompleteOption(method, typed string) (offers []string) {
	i := slices.Index(SolverNames(), method)
	if i < 0 {
		return nil
	}
	name, _, named := strings.Cut(typed, "=")
	for _, spec := range minimize.Methods()[i].Options {
		if !named {
			offers = append(offers, spec.Name+"=")
		} else if spec.Name == name {
			for _, word := range optionWords(spec) {
				offers = append(offers, name+"="+word)
			}
		}
	}
	return offers
}

// optionWords finds the words that an option takes by trying those of its description.
func optionWords(spec option.Spec) (words []string) {
	if spec.Name == "line_search" {
		return LineSearchNames()
	}
	for _, word := range strings.Fields(strings.ReplaceAll(spec.Type.Want, ",", " ")) {
		var value any = word
		if word == "true" || word == "false" {
			value = word == "true"
		}
		if _, err := spec.Type.Resolve(spec.Name, value); err == nil && !slices.Contains(words, word) {
			words = append(words, word)
		}
	}
	return words
}
