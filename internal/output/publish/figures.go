package publish

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/optsweep/optsweep/internal/output/figure"
	"github.com/optsweep/optsweep/internal/source"
	"github.com/optsweep/optsweep/report"
)

// A report has at most so many figures of each of these kinds.
const mostCurves, mostRivals, mostGrids = 50, 8, 8

// fewInstances get their convergence curves unasked.
const fewInstances = 4

// writeFigures takes the suffix of the files that depend on the measure.
func (w *writer) writeFigures(doc *document, suffix string) error {
	c, o := w.comparison, w.Figures
	w.writeFigure(doc, figure.Performance(c, o), suffix)
	w.writeFigure(doc, figure.BySize(c, o), suffix)
	for _, tolerance := range w.Tolerances {
		f, err := figure.Data(c, tolerance, o)
		if err != nil && !errors.Is(err, report.ErrNoHistory) {
			return err
		}
		w.writeFigure(doc, f, "")
	}
	if c.SolvedBy != report.ByValue && len(c.Solvers) > 1 {
		options := w.options
		options.Measure, options.SolvedBy = c.Measure.Name, c.SolvedBy
		standings, err := w.merged.Results.StandingsByGradient(options)
		if err != nil {
			return err
		}
		w.writeFigure(doc, figure.ByTolerance(c, standings, o), suffix)
	}
	w.writeLogRatios(doc, suffix)
	names, grids := distinct{}, c.Grids()
	for _, g := range grids[:min(len(grids), mostGrids)] {
		w.writeFigure(doc, figure.Heat(c, g, o), "-"+names.name(g.Name)+suffix)
	}
	w.writeCurves(doc)
	w.writeResiduals(doc)
	return nil
}

// writeLogRatios sets the reference against each of its best rivals, or else the leader against the second.
func (w *writer) writeLogRatios(doc *document, suffix string) {
	c := w.comparison
	var placed []int
	for _, s := range c.Standings() {
		if s.Place > 0 {
			placed = append(placed, s.Solver)
		}
	}
	if len(placed) > 1 && c.Reference < 0 {
		w.writeFigure(doc, figure.LogRatio(c, placed[0], placed[1], w.Figures), suffix)
	}
	if !slices.Contains(placed, c.Reference) {
		return
	}
	names, rivals := distinct{}, slices.DeleteFunc(placed, func(s int) bool { return s == c.Reference })
	for _, rival := range rivals[:min(len(rivals), mostRivals)] {
		w.writeFigure(doc, figure.LogRatio(c, c.Reference, rival, w.Figures), "-"+names.name(c.Solvers[rival])+suffix)
	}
}

// chooseCurves returns the instances that get convergence curves.
func (w *writer) chooseCurves() (instances []int) {
	all := w.comparison.Instances
	for i, in := range all {
		asked := slices.ContainsFunc(w.Curves, func(pattern string) bool { return source.Matches(pattern, in.Problem) })
		if asked || len(w.Curves) == 0 && len(all) <= fewInstances {
			instances = append(instances, i)
		}
	}
	return instances
}

func (w *writer) checkCurves() error {
	for _, pattern := range w.Curves {
		if !slices.ContainsFunc(w.comparison.Instances, func(in report.Instance) bool { return source.Matches(pattern, in.Problem) }) {
			return fmt.Errorf("--curves %q: no such problem is compared", pattern)
		}
	}
	return nil
}

func (w *writer) writeCurves(doc *document) {
	instances, names, drawn := w.chooseCurves(), distinct{}, 0
	for _, i := range instances[:min(len(instances), mostCurves)] {
		if f := figure.Convergence(w.comparison, i, w.Figures); f != nil {
			w.writeFigure(doc, f, "-"+names.name(instanceName(w.comparison.Instances[i])))
			drawn++
		}
	}
	if len(w.Curves) > 0 && drawn < len(instances) && w.title == "" {
		w.merged.Notes = append(w.merged.Notes, fmt.Sprintf("--curves chose %d instances, and %d are drawn: a report draws at most %d, "+
			"and needs histories, which CSV lacks", len(instances), drawn, mostCurves))
	}
}

// writeFigure does nothing with a nil figure.
func (w *writer) writeFigure(doc *document, f *figure.Figure, suffix string) {
	if f == nil {
		return
	}
	f.Style = w.Figures.Style
	path := "figures/" + f.Name + suffix
	for _, format := range figure.Formats {
		w.write(path+"."+format, func(out io.Writer) error { return f.Write(out, format) })
	}
	doc.figures = append(doc.figures, placed[*figure.Figure]{path, f})
}
