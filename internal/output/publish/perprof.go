package publish

import (
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"

	rows "github.com/optsweep/optsweep/internal/output"
	"github.com/optsweep/optsweep/report"
)

// writePerprof writes one file for each solver, as perprof-py reads them.
func (w *writer) writePerprof(dir string) {
	// perprof takes all the files it is given, so none may be left from a report on other solvers.
	stale, _ := os.ReadDir(filepath.Join(w.Dir, dir))
	for _, file := range stale {
		if strings.HasSuffix(file.Name(), ".table") {
			_ = os.Remove(filepath.Join(w.Dir, dir, file.Name()))
		}
	}
	c, instances, files := w.comparison, distinct{}, distinct{}
	names := make([]string, len(c.Instances))
	for i, instance := range c.Instances {
		names[i] = instances.name(instanceName(instance))
	}
	var solvedNothing []string
	labels := distinct{}
	for _, standing := range c.Standings() {
		solver := c.Solvers[standing.Solver]
		switch {
		case standing.Place == 0:
		case standing.Outcomes[report.Solved] == 0:
			solvedNothing = append(solvedNothing, solver)
		default:
			label := labels.number(strings.Map(keepInTeX, solver))
			w.write(dir+"/"+files.name(solver)+".table", func(out io.Writer) error {
				return writePerprofTable(out, c, standing.Solver, label, names)
			})
		}
	}
	if len(solvedNothing) > 0 && len(solvedNothing) < len(c.Solvers) && w.title == "" {
		w.merged.Notes = append(w.merged.Notes, fmt.Sprintf("%s has no file for %s, since perprof-py refuses a solver that solved nothing",
			dir, strings.Join(solvedNothing, ", ")))
	}
}

// instanceName is as much of an instance's labels as tells it from others.
func instanceName(instance report.Instance) string {
	name := instance.Problem + "-" + instance.Parameters
	if instance.N != 0 {
		name += fmt.Sprint("-", instance.N)
	}
	if instance.Start != "standard" {
		name += "-" + instance.Start
	}
	if instance.Repeat != 0 {
		name += fmt.Sprint("-repeat-", instance.Repeat)
	}
	return name
}

// keepInTeX replaces what would be markup, since perprof-py puts a label into TeX as it is, but also draws it without TeX.
func keepInTeX(r rune) rune {
	switch {
	case r == '{':
		return '('
	case r == '}':
		return ')'
	case r < ' ' || strings.ContainsRune(`_#$%&^~\`, r):
		return '-'
	}
	return r
}

func writePerprofTable(out io.Writer, c *report.Comparison, solver int, label string, names []string) error {
	// The header is YAML, of which a Go string in ASCII is one too.
	if _, err := fmt.Fprintf(out, "---\nalgname: %+q\n---\n", label); err != nil {
		return err
	}
	for i, name := range names {
		flag, cost := " c ", c.Cost(i, solver)
		if math.IsInf(cost, 1) {
			flag, cost = " d ", 1 // it drops a row whose cost is not finite and positive, and ignores this one
		}
		if _, err := io.WriteString(out, name+flag+rows.Exact(cost)+"\n"); err != nil {
			return err
		}
	}
	return nil
}

// distinct gives out names that are one word, and differ even where case is ignored and _ is read as -.
type distinct map[string]int

func (d distinct) name(text string) string {
	return d.number(fileName(strings.ReplaceAll(text, "_", "-")))
}

// number puts a number after a name that has been given out.
func (d distinct) number(stem string) string {
	name := stem
	for d[strings.ToLower(name)] > 0 {
		d[strings.ToLower(stem)]++
		name = fmt.Sprint(stem, ".", d[strings.ToLower(stem)])
	}
	d[strings.ToLower(name)]++
	return name
}
