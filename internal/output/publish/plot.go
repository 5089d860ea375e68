package publish

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/atomicfile"
	"github.com/optsweep/optsweep/internal/output/figure"
	"github.com/optsweep/optsweep/kernels/problem"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

func formatOf(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

// CheckPlotPath refuses, before a long run, a path that Plot could not use.
func CheckPlotPath(path string) error {
	if !slices.Contains(figure.Formats, formatOf(path)) {
		return fmt.Errorf("want a file that ends in .%s", strings.Join(figure.Formats, ", ."))
	}
	if info, err := os.Stat(filepath.Dir(path)); err != nil || !info.IsDir() {
		return errors.New("its directory does not exist")
	}
	return nil
}

// Plot writes the figure of one or more solvers' runs on one problem, as figure.Runs describes, in the format that the
// path's extension names.
func Plot(path string, runs []*pb.Row, plane problem.Problem) error {
	f, err := figure.Runs(runs, plane)
	if err != nil {
		return err
	}
	return writePlot(path, f)
}

// PlotResiduals is Plot for the residuals of a fit.
func PlotResiduals(path string, residuals []float64) error {
	return writePlot(path, figure.Residuals(residuals))
}

func writePlot(path string, f *figure.Figure) error {
	return atomicfile.Write(path, 0o666, func(w io.Writer) error { return f.Write(w, formatOf(path)) })
}
