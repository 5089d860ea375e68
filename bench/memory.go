package main

import "fmt"

func init() {
	register(comparison{name: "memory", title: "a worker's peak memory", run: func(s *session, t *table) {
		for _, c := range []struct {
			method, problem string
			n               int
			megabytes       float64
		}{{"lbfgs", "tridia", 1_000_000, 300}, {"bfgs", "tridia", 10_000, 500}, {"qnr2", "control", 9003, 50}} {
			label := fmt.Sprintf("`%s` on `%s`, %s", c.method, c.problem, size(c.n))
			if s.skips(label, c.megabytes > 100) {
				continue
			}
			forgetPeak()
			// Three tasks in a row show what one leaves behind for the next.
			results, ended := s.sweep(fmt.Sprintf(
				"{problems: [%s], dimensions: [%d], solvers: [%s], starts: [standard, {scale: 2}, {scale: 0.5}], stop: {iterations: 20}}",
				c.problem, c.n, c.method), "1")
			for _, result := range results {
				if status := result["status"]; status != "converged" && status != "iteration_limit" {
					fail("%s: %s: %s", label, status, result["message"])
				}
			}
			peak := peakBytes(ended) / 1e6
			t.add(cell{"", label}, cell{"Peak", figure(peak) + " MB"}, cell{"Limit", shortest(c.megabytes) + " MB"})
			if peak > c.megabytes {
				fail("%s is over its limit", label)
			}
		}
	}})
}
