//go:build full

package browser

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/output/page"
	"github.com/optsweep/optsweep/internal/output/page/sample"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/report"
)

const (
	firstRun         = "#runs-table tbody tr:first-child"
	sortEvaluations  = `[data-key="sort-figure evaluations"]`
	evaluationsCells = "#runs-table tbody td:nth-last-child(2)"
)

func evaluations(run report.Run) int { return int(run.Figures["f_evals"] + run.Figures["g_evals"]) }

func TestTableOfRunsFiltersSortsAndOpens(t *testing.T) {
	results := sample.Shape{Solvers: 2, Problems: 12, Starts: 2}.Results(t)
	p := openReport(t, page.Report{Title: "two", Results: results})
	p.checkLayout("two-solvers")
	if bands := p.count("#performance .band"); bands != 2 {
		t.Errorf("%d bands, want 2", bands)
	}
	p.click("#bands")
	p.awaitBands()
	if bands := p.count(".band"); bands != 0 {
		t.Errorf("%d bands after they were turned off", bands)
	}

	p.expect("#runs-count", "192 runs")
	p.click(`[data-key="runs-pager-Next"]`)
	p.expect("#runs-pager span", "21–40 of 192")
	p.click("#runs-search")
	p.press("LEM-4 n=10")
	p.choose("#runs-solver", "solver-1")
	runs := slices.DeleteFunc(slices.Collect(results.All()), func(run report.Run) bool {
		return run.Problem != "problem-4" || run.N != 10 || run.Solver != "solver-1"
	})
	slices.SortFunc(runs, func(a, b report.Run) int { return cmp.Compare(evaluations(a), evaluations(b)) })
	p.click(sortEvaluations)
	p.expect(evaluationsCells, fmt.Sprintf("%d|%d", evaluations(runs[0]), evaluations(runs[1])))
	p.press(kb.Enter)
	p.expect(evaluationsCells, fmt.Sprintf("%d|%d", evaluations(runs[1]), evaluations(runs[0])))

	run := runs[1]
	p.click(firstRun + " button")
	p.expect("#run-title", "solver-1 on problem-4, n = 10, "+run.Start)
	p.expectPart("#run-outcome", run.Message)
	p.expectPart("#run .vector li:last-child", "x10 = "+strings.Replace(strconv.FormatFloat(run.X[9], 'g', 10, 64), "-", "−", 1))
	if lines := p.count("#run .plot .line"); lines != 4 {
		t.Errorf("%d curves, want those of f and of the gradient, for the run and its rival", lines)
	}
	points := evaluate[[][2]float64](p, "reportShown.then((view) => convergenceOf(view.study, view.dialog.run))")
	if !slices.EqualFunc(points, run.History, func(point [2]float64, want report.Progress) bool {
		gap := want.F - run.Figures["optimum"]
		return point[0] == float64(want.Evaluations) && math.Abs(point[1]-gap) <= 2e-4*gap
	}) {
		t.Errorf("the curve is %v, for the history %v", points, run.History)
	}
	p.click(`#rivals tbody tr[aria-current="false"]`)
	p.expectPart("#run-title", "solver-0 on problem-4")
	p.press(kb.Escape)
	p.expect("#run-title", "")
	if focus := evaluate[string](p, "document.activeElement.textContent"); focus != "problem-4" {
		t.Errorf("the focus came back to %.40q, not to the run's button", focus)
	}

	// A reason in the standings leads to its runs.
	reason := p.texts("#standings .remark button")[0]
	p.click("#standings .remark button")
	p.expect("#runs-count", strings.Fields(reason)[0]+" runs")
	p.click("#minima-table a")
	p.expectPart("#run-title", " on problem-")
}

func TestTwentySolversByKeyboardAndOnPaper(t *testing.T) {
	p := openReport(t, page.Report{Title: "twenty", Results: sample.Shape{Solvers: 20, Problems: 14, Starts: 1}.Results(t)})
	p.checkLayout("twenty-solvers")
	looks := evaluate[int](p, `new Set([...document.querySelectorAll("#performance .line")]
		.map((line) => line.getAttribute("stroke") + line.getAttribute("stroke-dasharray"))).size`)
	if bands := p.count("#performance .band"); looks != 20 || bands != 0 {
		t.Errorf("%d looks and %d bands, want 20 and none", looks, bands)
	}
	p.do(chromedp.Focus("#performance .plot"))
	p.press(kb.Tab + kb.Tab) // past "Hide all"
	p.await(`document.querySelectorAll("#performance .band.chosen").length === 1`)

	ranked := p.texts("#standings .name")
	p.do(chromedp.Focus(`#matrix [tabindex="0"]`))
	p.press(kb.ArrowDown + kb.ArrowLeft) // over the diagonal
	p.expect("#pair-reading b", ranked[2]+" against "+ranked[0]+".")

	// A4 is about this wide inside its margins.
	p.resize(680)
	if _, err := chromedp.Call(p.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Media: "print"}); err != nil {
		t.Fatal(err)
	}
	p.expect("nav, .controls, input", "")
	if excess := evaluate[int](p, "document.documentElement.scrollWidth - innerWidth"); excess > 0 {
		t.Errorf("in print the page is %d pixels too wide", excess)
	}
}

var awkwardNames = []string{"<script>alert(1)</script>", "=1+1", "a_b & 50%", `"><img src=x onerror=alert(1)>`, "{{results}}", "__proto__"}

func TestNamesStayText(t *testing.T) {
	results := &report.Results{}
	for i, problem := range awkwardNames {
		for s, name := range awkwardNames {
			for n := range int64(2) {
				run := report.Run{
					Instance: report.Instance{Problem: problem, N: 1 + n, Start: problem}, Solver: name, Status: report.Converged, Message: name,
					Figures: map[string]float64{"evaluations": float64(1 + s), "f": float64(s % 2), name: 1},
					History: []report.Progress{{Evaluations: 1, F: 2}}, Machine: report.Machine{Worker: name, Version: name, Processor: name, SIMD: name},
				}
				if i == 5 && s > 0 {
					run.Status = name
				}
				if err := results.Add(run); err != nil {
					t.Fatal(err)
				}
			}
		}
	}
	all := strings.Join(awkwardNames, " ") + " </title></style><!--"
	p := openReport(t, page.Report{Title: all, Results: results, Options: report.Options{SolvedBy: report.ByStop}, Sweeps: []*pb.Sweep{{Source: all}}})
	p.checkLayout("awkward-names")
	p.expect("h1", all)
	p.expect(".source", all)
	if title := evaluate[string](p, "document.title"); title != all {
		t.Errorf("the title is %q", title)
	}
	for _, place := range []string{"#standings .name", "#performance .name", "#matrix tbody th", "#matrix th.rival", "#machines tbody th"} {
		p.expect(place, strings.Join(awkwardNames, "|"))
	}
	p.expectPart("#sentence", awkwardNames[0])
	p.choose("#sizes-problem", "__proto__")
	p.choose("#measure", awkwardNames[0])
	p.click(firstRun)
	p.expect("#run-title", fmt.Sprintf("%s on %[1]s, n = 1, %[1]s", awkwardNames[0]))
	if scripts, images := p.count("script"), p.count("img"); scripts != 2 || images != 0 {
		t.Errorf("%d scripts and %d images, want the page's own 2 and none", scripts, images)
	}
}

func TestPolicyAdmitsNothingElse(t *testing.T) {
	p := openReport(t, page.Report{Results: sample.Costs(t, []string{"alone"}, []string{"p"}, []float64{1})})
	p.checkLayout("one-run")
	p.tolerate(" ")
	refused := evaluate[[]string](p, `new Promise((resolve) => {
		const refused = new Set();
		addEventListener("securitypolicyviolation", (event) => refused.add(event.effectiveDirective).size === 4 && resolve([...refused].sort()));
		try { document.body.innerHTML = "<b>" } catch {}
		document.body.append(html("style", null, "p {}"), html("img", { src: "picture.png" }));
		fetch("data:,").catch(() => {});
	})`)
	if want := []string{"connect-src", "img-src", "require-trusted-types-for", "style-src-elem"}; !slices.Equal(refused, want) {
		t.Errorf("refused %v, want %v", refused, want)
	}
}

func TestExtremeAndEmptyResults(t *testing.T) {
	results := &report.Results{}
	results.Expect("a", "b")
	p := openReport(t, page.Report{Results: results})
	p.expectPart("main .verdict", "There is no verdict")

	values := []float64{0, 5e-324, 1, math.MaxFloat64, -math.MaxFloat64, math.Inf(1), math.Inf(-1), math.NaN()}
	for i, value := range values {
		for s, solver := range []string{"a", "b"} {
			own := values[(i+s)%len(values)]
			run := report.Run{
				Instance: report.Instance{Problem: strings.Repeat("long", 60), N: 1 << (7 * i)}, Solver: solver, Status: report.Converged,
				Figures: map[string]float64{"f": own, "cpu_seconds": math.Abs(own), "evaluations": math.Abs(own), "optimum": value}, X: values,
				History: []report.Progress{{Evaluations: 0, F: math.MaxFloat64}, {Evaluations: 1 << 50, F: own}},
			}
			if err := results.Add(run); err != nil {
				t.Fatal(err)
			}
		}
	}
	p = openReport(t, page.Report{Results: results})
	p.checkLayout("extremes")
	p.choose("#measure", "f")
	for run := range results.Len() {
		p.click(fmt.Sprintf(`[data-key="run-%d"]`, run))
		p.expectPart("#run-title", " on long")
		p.press(kb.Escape)
	}
}

func TestHundredThousandRuns(t *testing.T) {
	if testing.Short() {
		t.Skip("large")
	}
	results := sample.Shape{Solvers: 5, Problems: 100, Starts: 50}.Results(t)
	p := openReport(t, page.Report{Title: "large", Results: results})
	p.expect("#runs-count", "100,000 runs")
	p.expectPart("#notes", "of the 20,000 instances, spread evenly over the problems")
	p.click(box("performance", 0))
	c := compare(t, results, report.Options{Solvers: results.Solvers()[1:]})
	checkCurves(p, "performance", c, c.PerformanceProfile(), false)

	p.click(sortEvaluations)
	p.click(sortEvaluations)
	most := 0
	for run := range results.All() {
		most = max(most, evaluations(run))
	}
	p.expect(firstRun+" td:nth-last-child(2)", display.Count(most))
	// What keeps it responsive: the page is as small as for a hundred runs.
	if elements, length := p.count("*"), evaluate[int](p, `byId("study").innerHTML.length`); elements > 3000 || length > 1e6 {
		t.Errorf("%d elements in %d characters", elements, length)
	}

	// A run whose curve was thinned out still has a few points of it.
	evaluate[bool](p, `reportShown.then((view) => !view.openRun(view.study.columns["curve points"].findIndex(Number.isNaN)))`)
	p.expectPart("#run figcaption", "only a few points")
	if markers := p.count("#run .plot .marker"); markers < 2*4 {
		t.Errorf("%d points on the curves", markers)
	}
}
