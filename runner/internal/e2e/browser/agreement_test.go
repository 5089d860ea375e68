//go:build full

package browser

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/chromedp/chromedp/kb"

	"github.com/optsweep/optsweep/internal/output/page"
	"github.com/optsweep/optsweep/internal/output/page/sample"
	"github.com/optsweep/optsweep/report"
)

func compare(t *testing.T, results *report.Results, options report.Options) *report.Comparison {
	t.Helper()
	c, err := results.Compare(options)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func box(figure string, solver int) string { return fmt.Sprintf(`[data-key="%s-%d"]`, figure, solver) }

// checkCurves wants the figure on show to have exactly the library's shares, and its bands, at every step.
func checkCurves(p *tab, figure string, c *report.Comparison, profile *report.Profile, bands bool) {
	p.t.Helper()
	if drawn := p.count("#" + figure + " .series"); drawn != len(profile.Curves) {
		p.t.Errorf("%s by %s has %d curves, want %d", figure, c.Measure.Name, drawn, len(profile.Curves))
	}
	for _, curve := range profile.Curves {
		grid := []float64{}
		for _, step := range curve.Steps() {
			grid = append(grid, step.X)
		}
		points, _ := json.Marshal(grid)
		steps := evaluate[[]report.Step](p, `reportShown.then(async (view) => {
			const profile = view.%s.profiles.get(view.study.solvers.findIndex(({ name }) => name === %q)), grid = %s;
			const band = %t && await inSlices(bootstrapBand(view.study, profile.values, grid), () => true);
			return grid.map((X, k) => ({ X, Share: profile.at(X), Low: band.lower?.[k], High: band.upper?.[k] }));
		})`, figure, c.Solvers[curve.Solver], points, bands)
		if !slices.EqualFunc(steps, curve.Steps(), func(got, want report.Step) bool { return got == want || !bands && got.Share == want.Share }) {
			p.t.Errorf("%s of %s by %s:\n got %v\nwant %v", figure, c.Solvers[curve.Solver], c.Measure.Name, steps, curve.Steps())
		}
	}
}

func TestScriptsAgreeWithTheLibrary(t *testing.T) {
	const seed = 4_000_000_007
	results := sample.Shape{Solvers: 3, Problems: 12, Starts: 2}.Results(t)
	p := openReport(t, page.Report{Results: results, Options: report.Options{Seed: seed}, Tolerances: []float64{0.02}})
	all := compare(t, results, report.Options{Seed: seed})
	checkCurves(p, "performance", all, all.PerformanceProfile(), true)
	for k, label := range []string{"0.02", "10⁻⁷"} {
		profile, err := all.DataProfile([]float64{0.02, 1e-7}[k])
		if err != nil {
			t.Fatal(err)
		}
		if k > 0 {
			p.choose("#tolerance", label)
		}
		checkCurves(p, "data", all, profile, true)
	}
	p.expectPart("#data figcaption", "With constraints, only the point that a run returned counts.")

	// Each of these takes its own way from figures to costs.
	measures := []string{"evaluations", "cpu_seconds", "resets", "unit_steps", "f"}
	for _, measure := range measures {
		p.choose("#measure", measure)
		c := compare(t, results, report.Options{Measure: measure})
		p.expect("#sentence", c.Verdict().Sentence)
		checkCurves(p, "performance", c, c.PerformanceProfile(), false)
		checkMedians(p, c)
	}
	p.click(box("performance", 0))
	for _, measure := range slices.Backward(measures) {
		p.choose("#measure", measure)
		c := compare(t, results, report.Options{Measure: measure, Solvers: []string{"solver-1", "solver-2"}, Seed: seed})
		checkCurves(p, "performance", c, c.PerformanceProfile(), measure == "f")
	}

	for a, scores := range all.Pairwise() {
		for b, s := range scores {
			if a != b {
				p.expect(fmt.Sprintf(`[data-key="pair-%d-%d"]`, a, b), fmt.Sprintf("%d – %d%d tied, %d apart",
					s.Wins, s.Losses, s.Ties, s.Lower+s.Higher+s.OnlyThis+s.OnlyOther+s.Neither))
			}
		}
	}
	p.expectPart("#standings-caption", all.Criterion())
	p.expectPart("#standings-caption", report.Elsewhere.Meaning())
	p.expectPart("#minima-summary", fmt.Sprintf("On %d of the 96 instances", len(all.DifferentMinima())))
	best := all.Standings()[0]
	p.expectPart("#standings tbody tr:first-child",
		fmt.Sprintf("1%s%.1f%%%d%.1f%%%g", all.Solvers[best.Solver], 100*best.Efficiency, best.Outcomes[report.Solved], 100*best.WinShare, best.Median))
}

func checkMedians(p *tab, c *report.Comparison) {
	p.t.Helper()
	got := evaluate[[][]float64](p, `reportShown.then((view) => view.growth.sizes.map(({ n, medians }) =>
		[n, ...medians.map((median) => Math.min(median, Number.MAX_VALUE))]))`)
	var want [][]float64
	for _, size := range c.BySize() {
		row := []float64{float64(size.N)}
		for _, median := range size.Medians {
			row = append(row, min(median, math.MaxFloat64))
		}
		want = append(want, row)
	}
	if len(want) == 0 || !slices.EqualFunc(got, want, slices.Equal) {
		p.t.Errorf("medians of %s by size:\n got %v\nwant %v", c.Measure.Name, got, want)
	}
}

// A profile ranks only its leader: C is above B while A is there, and below it once A is hidden.
func TestHidingASolverRecomputesTheRatios(t *testing.T) {
	p := openReport(t, page.Report{Results: sample.Costs(t, []string{"A", "B", "C"}, []string{"p", "q", "r", "s", "t"},
		[]float64{2, 1, 1, 1, 2}, []float64{1.5, 1.2, 4, 5, 5}, []float64{1, 2, 2, 20, 20})})
	const legend, line = "#performance .legend label", `document.querySelector('#performance .series[data-solver="1"] .line').getAttribute("d")`
	p.expect("#performance .reading", "at τ = 2")
	p.expect(legend, "A100.0%|B40.0%|C60.0%")
	before := evaluate[string](p, line)
	p.click(box("performance", 0))
	p.expect(legend, "A|B100.0%|C60.0%")
	if evaluate[string](p, line) == before {
		t.Error("B's curve was not drawn again")
	}
	p.expectPart("#performance figcaption", "With 1 solver hidden")

	p.press(" ") // the box has kept the focus
	p.expect(legend, "A100.0%|B40.0%|C60.0%")
	p.click(`[data-key="performance-all"]`)
	p.expect(legend, "A|B|C")
	p.checkLayout("none-shown")
	// Results from another tool have no sizes, values or histories.
	p.expect("nav a", "Verdict|Profiles|Head to head|Runs|Provenance")
	p.expect("#data", "")
}

func TestFailuresTiesAndZeroCosts(t *testing.T) {
	fail := math.Inf(1)
	p := openReport(t, page.Report{Results: sample.Costs(t, []string{"A", "B"}, []string{"tie", "none", "zero", "one"},
		[]float64{3, fail, 0, fail}, []float64{3, fail, 2, 7})})
	p.click("#performance .plot")
	p.press(kb.Home)
	p.expect("#performance .legend label", "B50.0%|A50.0%") // both win the tie, and "none" stays in the denominator
	p.press(kb.End)
	p.expect("#performance .legend label", "B75.0%|A50.0%") // 2 over the floor of 0.5 is a finite ratio
	p.expectPart("#standings-caption", "No solver solved 1 of the 4 instances")
}
