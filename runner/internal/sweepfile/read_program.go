package sweepfile

import (
	"cmp"
	"strings"
	"time"

	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/runner/internal/program"
)

var programKeys = []string{
	"name", "command", "program", "version", "timeout", "start", "variables", "lower", "upper", "parameters", "n", "optimum",
	"minimizer", "dimensions", "starts",
}

// readProgramProblem reads a problem whose functions a program evaluates. The program is not started before the run.
func (r *reader) readProgramProblem(entry *node, g grid, parameters map[string]float64) *problem.Definition {
	r.onlyKeys(entry, "a problem that is a program", programKeys...)
	r.refuseBoth(entry, "command", "program")
	name := r.text(entry.get("program"), "program")
	label := name
	if command := entry.get("command"); command != nil {
		name, label = r.readCommand(command)
	} else if name == "" {
		r.fail(entry, "give a command, as in [python3, model.py], or the name of a program that the workers offer")
	}
	d := &problem.Definition{Name: cmp.Or(r.text(entry.get("name"), "name"), label), Source: program.Named(name), Parameters: parameters}
	r.readVariables(entry, d)
	r.readKnownPoints(entry, d)
	r.requireStart(entry, d, g)
	switch start := entry.get("start"); {
	case entry.get("n") != nil:
		r.readSizeRule(entry, d, g)
	case len(d.Variables) > 0 || len(g.dimensions) > 0:
	case start != nil && start.kind == list:
		d.Size = problem.FixedSize(len(d.Start.Repeat))
	default:
		r.fail(entry, "problem %q needs a size: give n, dimensions, variables, or a start that lists every value", d.Name)
	}
	r.refuseLongPoints(entry, d)
	return d
}

// readTimeout reads the longest that an entry's program may stay silent, and returns nil if it is not given.
func (r *reader) readTimeout(entry *node) *durationpb.Duration {
	text := r.text(entry.get("timeout"), "timeout")
	if text == "" {
		return nil
	}
	timeout, err := time.ParseDuration(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		r.fail(entry.get("timeout"), "timeout = %s: want a duration with its unit, such as 30s or 5m", text)
	}
	return durationpb.New(timeout)
}
