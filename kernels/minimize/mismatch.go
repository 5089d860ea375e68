package minimize

import (
	"fmt"
	"strings"

	"github.com/optsweep/optsweep/kernels/problem"
)

// Mismatch says why the method cannot take a problem with the given features, and returns "" if it can. It is the
// message of the Skipped result.
func (m Method) Mismatch(features problem.Features) string {
	if unhandled := features & problem.Restrictions &^ m.handles(); unhandled != 0 {
		return fmt.Sprintf("%s does not handle %s, which this problem has%s", m.Name, inWords(unhandled), alternatives(features))
	}
	if missing := m.Needs &^ features; missing != 0 {
		return fmt.Sprintf("%s needs %s, which this problem does not give", m.Name, inWords(missing))
	}
	return ""
}

func (m *Method) handles() problem.Features {
	if m.Constrained {
		return m.Handles | problem.Equalities
	}
	return m.Handles
}

// alternatives names the methods that fit. It leaves out users' own, so that every worker gives the same message.
func alternatives(features problem.Features) string {
	var names []string
	for _, m := range registry {
		if m.Run == nil && m.Handles.Has(features&problem.Restrictions) && features.Has(m.Needs) {
			names = append(names, m.Name)
		}
	}
	switch len(names) {
	case 0:
		return ""
	case 1:
		return "; use " + names[0]
	}
	return "; use one of " + strings.Join(names, ", ")
}

var featureWords = strings.NewReplacer(
	"inequalities", "inequality constraints", "equalities", "equality constraints", "hessian", "second derivatives", ", ", " and ")

func inWords(features problem.Features) string { return featureWords.Replace(features.String()) }
