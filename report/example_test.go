package report_test

import (
	"fmt"
	"log"

	"github.com/optsweep/optsweep/report"
)

func Example() {
	var results report.Results
	for solver, iterations := range map[string][]float64{
		"newton":   {6, 9, 5, 21, 8, 7, 12, 30},
		"gradient": {90, 410, 4, 2500, 77, 130, 960, 5100},
	} {
		for p, count := range iterations {
			err := results.Add(report.Run{
				Instance: report.Instance{Problem: fmt.Sprint("problem ", p)},
				Solver:   solver, Status: report.Converged, Figures: map[string]float64{"iterations": count},
			})
			if err != nil {
				log.Fatal(err)
			}
		}
	}
	c, err := results.Compare(report.Options{Solvers: []string{"newton", "gradient"}})
	if err != nil {
		log.Fatal(err)
	}
	for _, curve := range c.PerformanceProfile().Curves {
		fmt.Printf("%s is within twice the best on %.1f%%\n", c.Solvers[curve.Solver], 100*curve.At(2))
	}
	fmt.Println(c.Verdict().Sentence)
	// Output:
	// newton is within twice the best on 100.0%
	// gradient is within twice the best on 12.5%
	// By iterations on 8 problems, newton beats gradient (p ≤ 0.016).
}
