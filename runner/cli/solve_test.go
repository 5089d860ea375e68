package cli

import (
	"encoding/csv"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// Solve records a trace and a sweep does not, and one runs in a worker; neither may show in the numbers.
func TestSolveGivesTheBitsOfASweep(t *testing.T) {
	const valley = "sum(i=1..n-1, 100*(x[i+1]-x[i]^2)^2 + (1-x[i])^2)"
	solvers := []string{"lbfgs", "random-direction", "{method: bfgs, line_search: armijo}"}
	dir := t.TempDir()
	sweep := `{problems: [wood, {name: valley, minimize: "` + valley + `", start: [0], n: 6}], seed: 7,
		starts: [{perturb: 0.5}], stop: {iterations: 50}, solvers: [` + strings.Join(solvers, ", ") + `]}`
	if err := os.WriteFile(filepath.Join(dir, "sweep.yaml"), []byte(strings.ReplaceAll(sweep, "\t", " ")), 0o600); err != nil {
		t.Fatal(err)
	}
	coordinator := func(args ...string) string {
		command := exec.Command("coordinator", args...) // this test binary, which TestMain put on the PATH
		command.Dir, command.Stderr = dir, t.Output()
		out, err := command.Output()
		if err != nil {
			t.Fatalf("%v: %v", args, err)
		}
		return string(out)
	}
	coordinator("run", "sweep.yaml", "--out", ".", "--workers", "1")
	results, err := os.ReadFile(filepath.Join(dir, "results.csv"))
	if err != nil {
		t.Fatal(err)
	}
	records, err := csv.NewReader(strings.NewReader(string(results))).ReadAll()
	if err != nil || len(records) != 1+2*len(solvers) {
		t.Fatalf("%v in %s", err, results)
	}
	header := records[0]
	for i, record := range records[1:] {
		problem := [][]string{{"wood"}, {valley, "--n", "6"}}[i/len(solvers)]
		line := coordinator(slices.Concat([]string{"solve"}, problem, []string{
			"--solver", solvers[i%len(solvers)], "--start", "{perturb: 0.5}", "--seed", "7", "--iterations", "50", "--format", "jsonl",
		})...)
		for _, column := range []string{"f", "gradient_norm", "iterations", "f_evals", "g_evals"} {
			top, _, _ := strings.Cut(line, `"trace"`)
			if want := `"` + column + `":` + record[slices.Index(header, column)] + ","; !strings.Contains(top, want) {
				t.Errorf("the sweep has %s, and solve gave %s", want, top)
			}
		}
	}
}
