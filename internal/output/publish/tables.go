package publish

import (
	"fmt"
	"maps"
	"slices"

	"github.com/optsweep/optsweep/internal/naming"
	"github.com/optsweep/optsweep/internal/output/grid"
)

// mostDetailed is the most runs that the table of details takes. No paper prints more, and results.csv has them all.
const mostDetailed = 20_000

// writeTables takes the suffix of the files that depend on the measure.
func (w *writer) writeTables(doc *document, suffix string) {
	verdict, grids := w.comparison.Verdict(), w.comparison.Grids()
	// The copy has the names of the legends. Its results are shared, and know solvers by their index.
	c := new(*w.comparison)
	c.Solvers = slices.Clone(c.Solvers)
	for s, label := range c.Solvers {
		c.Solvers[s] = w.Figures.Style.Name(label)
	}
	write := func(table *grid.Grid, suffix string) {
		if table == nil {
			return
		}
		path, alone := "tables/"+table.Name+suffix, table
		if table.Name == "ranking" || table.Name == "tests" {
			alone = table.WithVerdict(verdict)
		}
		w.write(path+".md", alone.WriteMarkdown)
		w.write(path+".tex", alone.WriteLaTeX)
		doc.tables = append(doc.tables, placed[*grid.Grid]{path, table})
	}
	write(grid.Ranking(c), suffix)
	names := distinct{}
	for _, g := range grids[:min(len(grids), mostGrids)] {
		write(grid.Tuning(c, g), "-"+names.name(g.Name)+suffix)
	}
	write(grid.Outcomes(c), "")
	write(grid.Pairwise(c), suffix)
	write(grid.Tests(c), suffix)
	write(grid.Minima(c), "")
	write(grid.Costs(c), suffix)
	if len(c.Instances)*len(c.Solvers) <= mostDetailed {
		write(grid.Details(c), "")
	}
}

// noteUnknownStyles does not refuse a solver that the sources lack, since one style serves all of a paper's sweeps.
func (w *writer) noteUnknownStyles() {
	solvers := w.merged.Results.Solvers()
	for _, label := range slices.Sorted(maps.Keys(w.Figures.Style.Solvers)) {
		if !slices.Contains(solvers, label) {
			w.merged.Notes = append(w.merged.Notes, fmt.Sprintf("the style names the solver %q, which the results lack%s", label, naming.Hint(label, solvers)))
		}
	}
}
