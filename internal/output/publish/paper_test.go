package publish

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/internal/output/figure"
	"github.com/optsweep/optsweep/internal/output/style"
	"github.com/optsweep/optsweep/internal/source"
	"github.com/optsweep/optsweep/internal/testenv"
)

// compilePictures sets the source of every figure in a column of the given width, and returns the text of the PDF.
func compilePictures(t *testing.T, dir, width string) string {
	t.Helper()
	testenv.Long(t, "sets every figure with pgfplots")
	text := `\documentclass{article}\usepackage{pgfplots}\pgfplotsset{compat=1.16}\setlength{\textwidth}{` + width + `}\begin{document}`
	pictures, _ := filepath.Glob(filepath.Join(dir, "figures", "*.tex"))
	for _, path := range pictures {
		text += fmt.Sprintf("\n\\noindent\\input{figures/%s}\\par", filepath.Base(path))
	}
	if err := os.WriteFile(filepath.Join(dir, "pictures.tex"), []byte(text+`\end{document}`), 0o666); err != nil {
		t.Fatal(err)
	}
	log := run(t, dir, "pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "pictures.tex")
	if _, after, found := strings.Cut(log, `Overfull \hbox`); found {
		t.Errorf("a figure is wider than its column: %.300s", after)
	}
	return run(t, dir, "pdftotext", "-layout", "pictures.pdf", "-")
}

func TestAStyleReachesEveryFormat(t *testing.T) {
	if testing.Short() {
		t.Skip("drawing is slow under the race detector")
	}
	sheet, err := style.Read("style", strings.NewReader(`{width: 3.25in, font: serif, font_size: 8, log_base: 2, markers: true, black_and_white: true,
  labels: {performance: {y: ρ(τ)}}, solvers: {mine: {name: TTCG}}}`))
	if err != nil {
		t.Fatal(err)
	}
	solvers := []string{"mine", "m a=1 b=x", "m a=1 b=y", "m a=2 b=x", "m a=2 b=y"}
	dir := publish(t, Job{Figures: figure.Options{Style: sheet}, Curves: []string{"p0"}}, storeSweep(t, []string{"p0", "p1", "p2"}, solvers, 2))
	written := files(t, dir)
	profile := written["figures/performance-evaluations.svg"]
	wantIn(t, "the profile", profile, `width="234pt"`, "Liberation Serif", ">TTCG<", ">ρ(τ)<")
	if strings.Contains(strings.ToLower(profile), style.Of(1).Hex()) {
		t.Error("the profile has colour")
	}
	wantIn(t, "the table", written["tables/details.tex"], `{c}{TTCG}`, `\cmidrule`)
	wantIn(t, "the rows", written["results.csv"], ",option.a,option.b\n", ",2,y\n")
	wantIn(t, "the heat map", written["figures/heat-m-evaluations.csv"], "a,b,efficiency,solved\n", "\n2,y,")
	wantIn(t, "the settings", written["tables/tuning-m-evaluations.md"], "| a | b |", "left out")
	wantIn(t, "the pictures", compilePictures(t, dir, "3.25in"), "TTCG", "is better", "evaluations")
}

func TestASolverKeepsItsLookInASubset(t *testing.T) {
	sweep := storeSweep(t, numbered("p", 2), []string{"a", "b", "c"}, 1)
	picture := files(t, publish(t, Job{Source: source.Request{Solvers: []string{"c"}}}, sweep))["figures/performance-evaluations.svg"]
	if picture = strings.ToLower(picture); !strings.Contains(picture, style.Of(2).Hex()) || strings.Contains(picture, style.Of(0).Hex()) {
		t.Error("alone, the third solver lacks the third colour")
	}
}
