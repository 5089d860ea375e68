package report

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
)

func TestStatisticsAgreeWithSciPy(t *testing.T) {
	if testing.Short() {
		t.Skip("starts Python")
	}
	const python = "/usr/bin/python3"
	if exec.Command(python, "-c", "import scipy").Run() != nil {
		testenv.Missing(t, "needs SciPy in %s", python)
	}
	random := rand.New(rand.NewPCG(13, 14))
	var tables [][][][]int
	var comparisons []*Comparison
	// Small samples with ties and zeros, the exact range without, and the normal range with both.
	for trial, problems := range []int{10, 11, 12, 12, 7, 20, 35, 50, 51, 80, 120, 400} {
		tied := trial < 4 || problems > 60
		var byProblem [][][]int
		var runs table
		for p := range problems {
			byProblem = append(byProblem, nil)
			for size := range 1 << random.IntN(3) {
				costs, row := make([]int, 3), make([]float64, 3)
				for s := range costs {
					if costs[s] = 1 + random.IntN(1e5*(s+3)); tied {
						costs[s] = []int{0, 1, 2, 4, 4, 8}[random.IntN(4+s)]
					}
					if row[s] = float64(costs[s]); costs[s] == 0 {
						row[s] = inf
					}
				}
				byProblem[p], runs = append(byProblem[p], costs), append(runs, costTable(row)[0])
				for s := range row {
					runs[len(runs)-1][s].Instance = Instance{Problem: fmt.Sprint(p), N: int64(size)}
				}
			}
		}
		tables, comparisons = append(tables, byProblem), append(comparisons, runs.compare(t, Options{}))
	}
	input, err := json.Marshal(tables)
	if err != nil {
		t.Fatal(err)
	}
	oracle := exec.Command(python, "testdata/oracle.py")
	oracle.Stdin, oracle.Stderr = bytes.NewReader(input), t.Output()
	output, err := oracle.Output()
	if err != nil {
		t.Fatal(err)
	}
	var answers []struct {
		Tests map[string][2]float64
		Means []float64
	}
	if err := json.Unmarshal(output, &answers); err != nil || len(answers) != len(comparisons) {
		t.Fatalf("%d answers: %v", len(answers), err)
	}
	for k, c := range comparisons {
		if len(c.Verdict().Tests) != len(answers[k].Tests) {
			t.Fatalf("%d tests, want %d", len(c.Verdict().Tests), len(answers[k].Tests))
		}
		for _, got := range c.Verdict().Tests {
			if want := answers[k].Tests[fmt.Sprint(min(got.A, got.B), max(got.A, got.B))]; got.Statistic != want[0] || !near(got.P, want[1]) {
				t.Errorf("%d problems: got %+v, want W and p of %v", c.Problems, got, want)
			}
		}
		for _, got := range c.Standings() {
			if want := answers[k].Means[got.Solver]; !near(got.GeometricMean, want) {
				t.Errorf("%d problems: the geometric mean is %v, want %v", c.Problems, got.GeometricMean, want)
			}
		}
	}
}
