//go:build full

package browser

import (
	"fmt"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/optsweep/optsweep/internal/output/page"
	"github.com/optsweep/optsweep/internal/output/page/sample"
)

// BenchmarkResponse times what a reader does in a large report, from the click or the key to the next frame.
func BenchmarkResponse(b *testing.B) {
	for _, starts := range []int{50, 500} {
		shape := sample.Shape{Solvers: 5, Problems: 100, Starts: starts}
		b.Run(fmt.Sprintf("runs=%d", shape.Runs()), func(b *testing.B) {
			p := openReport(b, page.Report{Results: shape.Results(b)})
			opened := evaluate[float64](p, "performance.now()")
			actions := []struct {
				name, target, key string
				total             time.Duration
			}{
				{name: "hide", target: box("performance", 0)},
				{name: "sort", target: sortEvaluations},
				{name: "filter", target: "#runs-search", key: "1"},
				{name: "run", target: firstRun},
			}
			const painted = "new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve, 0, true)))"
			for b.Loop() {
				for k, action := range actions {
					x, y := p.centre(action.target)
					p.awaitBands()
					evaluate[bool](p, painted)
					began := time.Now()
					p.do(chromedp.MouseClickXY(x, y))
					p.press(action.key)
					evaluate[bool](p, painted)
					actions[k].total += time.Since(began)
				}
				p.press(kb.Escape)
				p.click("#runs-search")
				p.press(kb.Backspace)
			}
			b.ReportMetric(opened, "open-ms")
			for _, action := range actions {
				b.ReportMetric(action.total.Seconds()*1000/float64(b.N), action.name+"-ms")
			}
		})
	}
}
