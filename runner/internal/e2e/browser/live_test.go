//go:build full

package browser

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/optsweep/optsweep/internal/output/page"
	"github.com/optsweep/optsweep/runner/internal/plan"
	"github.com/optsweep/optsweep/runner/internal/web"
)

const liveSweep = `name: "<script>alert(1)</script>"
problems:
  - {name: "=1+1", n: 2, minimize: "(x[1]-1)^2 + 10*(x[2]+x[1])^4", start: [3, 1]}
  - {name: "<b>log</b>", n: 1, minimize: "log(x[1])", start: [-1]}
  - wood
  - beale
solvers:
  - {name: "a_b & 50%", method: lbfgs}
  - cg
`

func TestLivePageGrowsWithTheSweep(t *testing.T) {
	p, cluster := newTab(t), StartCluster(t)
	site, err := web.Listen("127.0.0.1:0", web.Options{})
	if err != nil {
		t.Fatal(err)
	}
	ctx, stopSite := context.WithCancel(t.Context())
	var served sync.WaitGroup
	served.Go(func() { _ = site.Serve(ctx, page.Live(cluster.Client, plan.SolverLabels)) })
	t.Cleanup(served.Wait)

	p.do(chromedp.Navigate(site.URL()))
	p.awaitText("h1", "No sweeps yet")
	id := cluster.Submit(liveSweep)
	p.awaitText("#progress-facts", "no workers")
	p.expect("h1", "<script>alert(1)</script>")
	p.awaitText("#waiting", "Profiles appear")

	// All of one solver's runs and one of the other's make one finished instance.
	cluster.StartWorker("<i>node</i>")
	cluster.Allow("lbfgs", 4)
	cluster.Allow("cg", 1)
	p.awaitText("#warnings", "3 instances that only some solvers have finished")
	p.awaitText("#warnings", "still lacks 3 runs")
	p.expectPart("#extent", "2 solvers on 1 instance of")
	p.awaitText("#progress-facts", "of 85Time left")
	p.expect("#worker-table tbody th", "<i>node</i>")
	p.expectPart("#progress-facts > :nth-child(2) dd", " s")
	p.click("#failures summary")
	p.expectPart("#failure-table", "a_b & 50%non finite1<b>log</b>, n = 1")
	p.checkLayout("live")

	// The reader's choices, and the focus, outlast new results.
	p.choose("#measure", "iterations")
	p.click(box("performance", 1))
	cluster.Allow("cg", 3)
	p.awaitText("#extent", "4 instances")
	p.awaitText("#subtitle", "has finished")
	p.expect("#warnings", "")
	p.expect("#performance .legend label:has(:checked)", "a_b & 50%75.0%")
	p.expectPart("#sentence", "By iterations on 4 problems")
	p.press(" ")
	if shown := p.count("#performance .series"); shown != 2 {
		t.Errorf("%d curves after the space bar, want 2", shown)
	}
	p.click(firstRun)
	p.expectPart("#run-title", "a_b & 50% on ")
	p.press(kb.Escape)
	p.expectPart(".source", "- wood")

	second := cluster.Submit(strings.Replace(liveSweep, `"<script>alert(1)</script>"`, "again", 1))
	p.awaitText("#sweep-table", "again")
	p.expectPart("#subtitle", id)
	p.click(fmt.Sprintf(`[data-key="sweep-%s"]`, second))
	p.awaitText("h1", "again")
	p.awaitText("#progress-facts", "Reused8")
	p.awaitText("#extent", "4 instances")

	p.tolerate("Failed to load resource")
	stopSite()
	p.awaitText("#connection", "does not answer")
	p.expectPart("#extent", "4 instances")
}
