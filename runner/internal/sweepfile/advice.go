package sweepfile

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/naming"
)

// borrowedKeys are what other tools call our keys. Their spelling would suggest the wrong one.
var borrowedKeys = map[string][]string{
	"minimize":    {"objective", "function", "formula", "f", "fun", "cost", "expression"},
	"maximize":    {"maximise", "max"},
	"lower":       {"lb", "min"},
	"upper":       {"ub", "max"},
	"variables":   {"vars", "unknowns"},
	"subject_to":  {"constraints", "constraint", "st", "s.t."},
	"start":       {"x0", "init", "initial", "guess"},
	"starts":      {"x0", "start"},
	"dimensions":  {"n", "dim", "dims", "size", "sizes"},
	"solvers":     {"method", "methods", "algorithms", "optimizers", "optimisers"},
	"data":        {"file", "csv"},
	"gradient":    {"tol", "tolerance", "gtol", "eps"},
	"f_change":    {"ftol"},
	"step":        {"xtol"},
	"iterations":  {"maxiter", "maxiters", "maxit", "maxiterations"},
	"evaluations": {"maxfev", "maxfun", "maxeval", "maxevals"},
	"time":        {"timeout", "timelimit", "maxtime"},
}

// keyAdvice returns a clause on a key that is not among the known ones.
func keyAdvice(key string, known []string) string {
	word := squash(key)
	if slices.Contains(known, "lower") && (word == "bounds" || word == "bound") {
		return "; write bounds as lower and upper"
	}
	for _, ours := range known {
		if slices.Contains(borrowedKeys[ours], word) {
			return naming.Meant(ours)
		}
	}
	return naming.Hint(key, known)
}

// refuseStopAsOption explains a budget or a tolerance among a built-in method's options, where other tools have them.
func (r *reader) refuseStopAsOption(entry *node) {
	for _, key := range entry.keys {
		for _, ours := range []string{"gradient", "iterations", "evaluations", "f_change", "step"} {
			if _, isOption := listOptions()[key.text]; !isOption && slices.Contains(borrowedKeys[ours], squash(key.text)) {
				r.fail(key, "%s is no option, since all solvers share one stop rule: write stop: {%s: ...} beside solvers", key.text, ours)
			}
		}
	}
}

// refuseRunOnList explains `solvers: lbfgs, cg`, which is one name to YAML.
func (r *reader) refuseRunOnList(entry *node) {
	if entry.kind == scalar && strings.Contains(entry.text, ",") {
		r.fail(entry, "%s is read as one name: put a list in square brackets, as in [a, b]", entry.describe())
	}
}

// refuseProgramAsMethod explains a script or a command where a method's name belongs.
func (r *reader) refuseProgramAsMethod(method *node) {
	if method == nil || method.kind != scalar {
		return
	}
	command := method.text
	isScript := filepath.Ext(command) == ".py"
	if isScript && !strings.Contains(command, " ") {
		command = "python3 " + command
	}
	if isScript || strings.Contains(command, "/") {
		r.fail(method, "%s is no method: a program of your own is written {command: %s}", method.describe(), command)
	}
}

// fileAdvice returns a clause that names a file beside the missing one, if one is spelt much like it.
func fileAdvice(path string) string {
	dir, name := filepath.Split(path)
	entries, _ := os.ReadDir(filepath.Clean(dir)) // no listing, no advice
	var files []string
	for _, entry := range entries {
		if entry.Name() == name {
			return ""
		}
		if !entry.IsDir() {
			files = append(files, entry.Name())
		}
	}
	if nearest := naming.Nearest(name, files); nearest != "" && naming.Close(name, nearest) {
		return naming.Meant(dir + nearest)
	}
	return ""
}
