package main

import (
	"debug/elf"
	"fmt"
)

// gridEnergy couples each variable to its neighbours in rows of 1,000.
const gridEnergy = `{name: grid, start: 0.1, minimize: "sum(i=1..n/1000, j=1..999, (x[1000*i+j-999] - x[1000*i+j-1000])^2) + ` +
	`sum(k=1..n-1000, (x[k+1000] - x[k])^2) + sum(k=1..n, exp(x[k]) - (2 + sin(k))*x[k])/1000"}`

func init() {
	register(comparison{name: "memory", title: "a worker's peak memory", run: func(s *session, t *table) {
		for _, c := range []struct {
			method, name, problem string
			n                     int
			megabytes             float64
		}{
			{"lbfgs", "`tridia`", "tridia", 1_000_000, 269},
			{"bfgs", "`tridia`", "tridia", 10_000, 469},
			{"qnr2", "`control`", "control", 9003, 19},
			{"newton", "a square grid", gridEnergy, 1_000_000, 1460},
		} {
			label := fmt.Sprintf("`%s` on %s, %s", c.method, c.name, size(c.n))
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
			own := peak - loadedBytes(s.coordinator())/1e6
			t.add(cell{"", label}, cell{"Peak", figure(peak) + " MB"}, cell{"Less the program", figure(own) + " MB"},
				cell{"Limit on that", shortest(c.megabytes) + " MB"})
			if own > c.megabytes {
				fail("%s is over its limit", label)
			}
		}
	}})
}

// loadedBytes returns the size of a program's code and constants. The system maps nearly all of them, used or not, and
// processes share them.
func loadedBytes(path string) (bytes float64) {
	file := must(elf.Open(path))
	defer file.Close()
	for _, segment := range file.Progs {
		if segment.Type == elf.PT_LOAD {
			bytes += float64(segment.Filesz)
		}
	}
	return bytes
}
