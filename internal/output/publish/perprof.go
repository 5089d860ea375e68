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
		name := instance.Problem
		if instance.N != 0 {
			name += fmt.Sprint("-", instance.N)
		}
		if instance.Start != "standard" {
			name += "-" + instance.Start
		}
		names[i] = instances.name(name)
	}
	for _, standing := range c.Standings() {
		if standing.Place > 0 {
			w.write(dir+"/"+files.name(c.Solvers[standing.Solver])+".table", func(out io.Writer) error {
				return writePerprofTable(out, c, standing.Solver, names)
			})
		}
	}
}

func writePerprofTable(out io.Writer, c *report.Comparison, solver int, names []string) error {
	// The header is YAML, of which a Go string in ASCII is one too.
	if _, err := fmt.Fprintf(out, "---\nalgname: %+q\n---\n", c.Solvers[solver]); err != nil {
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
	stem := fileName(strings.ReplaceAll(text, "_", "-"))
	key := strings.ToLower(stem)
	if d[key]++; d[key] > 1 {
		return fmt.Sprint(stem, ".", d[key]) // no stem has a dot
	}
	return stem
}
