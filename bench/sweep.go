package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

func init() {
	register(comparison{name: "sweep", title: "A whole sweep on two cores against SciPy", needs: []debianPackage{scipy}, run: wholeSweep})
}

// The stop rule of both sides, which is a sweep's default.
const sweepGradient, sweepIterations = "1e-6", "20000"

// untilWritten times a program from its start until it has written its results to a file that matches pattern.
func untilWritten(name, pattern string, program func()) contestant {
	return contestant{name: name, run: func(repeats int) (seconds float64, _ outcome) {
		for range repeats {
			began, latest := time.Now(), 0.0
			program()
			for _, path := range must(filepath.Glob(pattern)) {
				latest = max(latest, must(os.Stat(path)).ModTime().Sub(began).Seconds())
			}
			if seconds += latest; latest == 0 {
				fail("%s wrote no %s", name, pattern)
			}
		}
		return seconds, outcome{units: 1}
	}}
}

func wholeSweep(s *session, t *table) {
	sizes := []int{100, 1000, 10_000}
	if s.smoke {
		sizes = sizes[:1]
	}
	path := filepath.Join(s.dir, "scipy.csv")
	arguments := []string{"-B", "scipy_sweep.py", path, sweepGradient, sweepIterations}
	var names []string
	for _, p := range byHand {
		names = append(names, p.name)
		for _, n := range sizes {
			arguments = append(arguments, fmt.Sprint(p.name, ":", must(problem.Lookup(p.name)).Size.Fit(n)))
		}
	}
	text := fmt.Sprintf("{problems: [%s], dimensions: %s, solvers: [lbfgs, cg], stop: {gradient: %s, iterations: %s}}",
		strings.Join(names, ", "), strings.ReplaceAll(fmt.Sprint(sizes), " ", ", "), sweepGradient, sweepIterations)
	label := fmt.Sprint(2*len(names)*len(sizes), " runs, start to results file")
	if s.skips(label, false) {
		return
	}

	var ours []map[string]string
	s.coordinator()
	we := untilWritten("optsweep", filepath.Join(s.dir, "sweep*", "results.csv"), func() {
		results, _ := s.sweep(text, "2", "OPTSWEEP_SIMD="+vec.Active().String())
		if vec.Active() == vec.Available()[0] { // the totals stand in the column of the best path
			ours = results
		}
	})
	peer := untilWritten("SciPy", path, func() { output(python(arguments...)) })
	s.onCores(2, func() { s.versus(t, heat{label: label, ours: we, peers: []contestant{peer}}) })
	theirs := readResults(path)
	requireSameMinima(ours, theirs)
	for _, count := range []struct {
		label string
		of    func(result map[string]string) float64
		show  func(float64) string
	}{
		{"Time inside the solvers, both cores", func(r map[string]string) float64 { return number(r["wall_seconds"]) }, duration},
		{"Iterations", func(r map[string]string) float64 { return number(r["iterations"]) }, figure},
		{"Runs that met the stop rule", metStopRule, shortest},
	} {
		total := func(results []map[string]string) (sum float64) {
			for _, result := range results {
				sum += count.of(result)
			}
			return sum
		}
		t.add(cell{"", count.label}, cell{"Ours", count.show(total(ours))}, cell{"SciPy", count.show(total(theirs))})
	}
}

func number(text string) float64 { return must(strconv.ParseFloat(text, 64)) }

func metStopRule(result map[string]string) float64 {
	if number(result["gradient_norm"]) <= number(sweepGradient) {
		return 1
	}
	return 0
}

func requireSameMinima(ours, theirs []map[string]string) {
	const tolerance = 1e-7 // extended-powell's minimum is singular, so f there is still 1e-9 when a run stops
	key := func(r map[string]string) string { return r["solver"] + " on " + r["problem"] + ", n = " + r["n"] }
	reached := map[string]float64{}
	for _, result := range theirs {
		reached[key(result)] = number(result["f"])
	}
	if len(ours) != len(reached) {
		fail("we made %d runs, and SciPy %d", len(ours), len(reached))
	}
	for _, result := range ours {
		f := number(result["f"])
		if other, ran := reached[key(result)]; !ran || !(math.Abs(f-other) <= tolerance*max(1, math.Abs(f))) {
			fail("%s: SciPy reached %v, and we %v", key(result), other, f)
		}
	}
}
