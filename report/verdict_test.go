package report

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func repeated(count int, row ...float64) [][]float64 { return slices.Repeat([][]float64{row}, count) }

func TestSentences(t *testing.T) {
	for want, rows := range map[string][][]float64{
		"By iterations on 6 problems, A beats B (p ≤ 0.032).":                                                                                 repeated(6, 1, 2),
		"By iterations on 5 problems, A ranks first; the data cannot tell it from B, since a verdict on 2 solvers takes at least 6 problems.": repeated(5, 1, 2),
		"By iterations on 20 problems, B beats A (p < 0.001); the data cannot tell it from C.":                                                repeated(20, inf, 2, 2),
		"By iterations on 30 problems, A beats B, C, D, E and 2 others (p < 0.001).":                                                          repeated(30, 1, 2, 3, 4, 5, 6, 7),
		"By iterations on 9 problems, A shares first place; the data cannot tell it from B.":                                                  repeated(9, 3, 3),
		"A solved 2 of 2 instances, and has no rival by iterations.":                                                                          repeated(2, 3),
		"There is no verdict, since no solver solved any instance.":                                                                           repeated(2, inf, inf),
		// B is a little cheaper on most problems, and fails a few.
		"By iterations on 50 problems, A ranks first, but head to head it loses to B.": append(repeated(46, 100, 99), repeated(4, 1, inf)...),
	} {
		if got := costTable(rows...).compare(t, Options{}).Verdict().Sentence; got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestHolmsCorrection(t *testing.T) {
	tests := []PairTest{{P: 0.04}, {P: 0.005}, {P: 0.011}, {P: 0.01}, {P: 0.6}, {P: 0.7}}
	adjust(tests)
	for k, want := range []float64{0.12, 0.03, 0.05, 0.05, 1, 1} {
		if !near(tests[k].Adjusted, want) {
			t.Errorf("%v became %v, want %v", tests[k].P, tests[k].Adjusted, want)
		}
	}
}

// equals makes solvers that are equally good, though each suits some problems at every size.
func equals(random *rand.Rand, problems, sizes, solvers int) table {
	var rows [][]float64
	for range problems {
		suits := make([]float64, solvers)
		for s := range suits {
			suits[s] = random.NormFloat64()
		}
		for range sizes {
			row := make([]float64, solvers)
			for s := range row {
				row[s] = 1000 * math.Exp(suits[s]+0.1*random.NormFloat64())
			}
			rows = append(rows, row)
		}
	}
	runs := costTable(rows...)
	for i, row := range runs {
		for s := range row {
			row[s].Instance = Instance{Problem: fmt.Sprint(i / sizes), N: int64(i % sizes)}
		}
	}
	return runs
}

// asIfIndependent names each size as a problem of its own, which is the mistake that the tests below must notice.
func asIfIndependent(runs table) table {
	for i, row := range runs {
		for s := range row {
			row[s].Problem = fmt.Sprint(i)
		}
	}
	return runs
}

func TestEqualSolversRarelyGetAWinner(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a few seconds under the race detector")
	}
	const trials = 300
	winners := func(runs table) int {
		if slices.ContainsFunc(runs.compare(t, Options{}).Verdict().Tests, PairTest.Decided) {
			return 1
		}
		return 0
	}
	random, wrong, naive := rand.New(rand.NewPCG(9, 10)), 0, 0
	for range trials {
		runs := equals(random, 20, 6, 4)
		wrong += winners(runs)
		naive += winners(asIfIndependent(runs))
	}
	t.Logf("%d of %d tables get a winner, and %d if sizes count as problems", wrong, trials, naive)
	if wrong == 0 || wrong > trials*7/100 || naive < trials/2 {
		t.Error("want about 5%, and most")
	}
}

func TestBandsCoverTheTruth(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a few seconds under the race detector")
	}
	const trials = 100
	random, covered, naive := rand.New(rand.NewPCG(11, 12)), 0, 0
	covers := func(runs table) int {
		if wins := runs.compare(t, Options{Seed: random.Uint32()}).PerformanceProfile().Curves[0].Steps()[0]; wins.Low <= 0.5 && 0.5 <= wins.High {
			return 1
		}
		return 0
	}
	for range trials {
		runs := equals(random, 30, 6, 2)
		covered += covers(runs)
		naive += covers(asIfIndependent(runs))
	}
	t.Logf("%d of %d bands cover the true share of wins, and %d if sizes count as problems", covered, trials, naive)
	if covered < 88 || covered == trials || naive > 75 {
		t.Error("want about 95, and far fewer")
	}
}

func TestWarningsOfTimesFromDifferentProcessors(t *testing.T) {
	xeon, epyc := Machine{"w1", "", "Xeon", "avx2"}, Machine{"w2", "", "EPYC", "avx2"}
	for name, test := range map[string]struct {
		machines [4]Machine // two instances of two solvers
		measure  string
		want     string
	}{
		"one model":         {[4]Machine{xeon, {"w3", "", "Xeon", "avx2"}, xeon, {Processor: "Xeon"}}, "cpu_seconds", ""},
		"not by time":       {[4]Machine{xeon, epyc, xeon, epyc}, "iterations", ""},
		"within instances":  {[4]Machine{xeon, epyc, xeon, xeon}, "cpu_seconds", "(EPYC and Xeon), even within 1 instance."},
		"between instances": {[4]Machine{xeon, xeon, epyc, epyc}, "cpu_seconds", "the ratios are fair"},
		"code paths":        {[4]Machine{xeon, {"w1", "", "Xeon", "off"}, xeon, xeon}, "cpu_seconds", "Xeon with SIMD off"},
		"not recorded":      {[4]Machine{{Worker: "a"}, {Worker: "b"}, {Worker: "a"}, {Worker: "a"}}, "cpu_seconds", "a and b, whose processors"},
	} {
		runs := costTable([]float64{1, 2}, []float64{3, 4})
		for k, machine := range test.machines {
			runs[k/2][k%2].Machine, runs[k/2][k%2].Figures["cpu_seconds"] = machine, 1
		}
		got := strings.Join(runs.compare(t, Options{Measure: test.measure}).Verdict().Warnings, " ")
		if !strings.Contains(got, test.want) || test.want == "" && got != "" {
			t.Errorf("%s: got %q, want %q", name, got, test.want)
		}
	}
}

func TestASolvedRunWithoutACostIsPointedOut(t *testing.T) {
	c := costTable([]float64{1, 2}, []float64{math.NaN(), 2}).compare(t, Options{})
	if got := c.Verdict().Warnings; len(got) != 1 || !strings.Contains(got[0], "infinite for 1 solved run") || c.Ratio(1, 1) != 1 {
		t.Errorf("got %q", got)
	}
}
