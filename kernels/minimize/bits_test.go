package minimize_test

import (
	"crypto/sha256"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
)

// digestOfRuns hashes the outcomes of a few iterations on problems of each kind.
func digestOfRuns(t *testing.T, solver *minimize.Solver) string {
	hash := sha256.New()
	for _, name := range []string{"wood", "tridia", "extended-psc1", "raydan-1", "trigonometric", "HS77", "control"} {
		definition, err := problem.Lookup(name)
		if err != nil {
			t.Fatal(err)
		}
		n := definition.Size.Fit(70)
		p, err := definition.Build(n)
		if err != nil {
			t.Fatal(err)
		}
		start, err := definition.StartAt(n, problem.Start{})
		if err != nil {
			t.Fatal(err)
		}
		got := runContract(t, solver, p, start, minimize.Settings{Stop: minimize.Stop{Iterations: new(25)}})
		fmt.Fprintln(hash, got.Status, got.F, got.X, got.Iterations, got.FEvals, got.GEvals, got.HEvals)
	}
	return fmt.Sprintf("%.8x", hash.Sum(nil))
}

// Stored results are reused for as long as NumericalVersion stays, so no method's bits may move without it.
func TestBitsChangeOnlyWithTheNumericalVersion(t *testing.T) {
	const path = "testdata/bits.txt"
	recorded, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	now := fmt.Sprintln("version", minimize.NumericalVersion)
	sameVersion := strings.HasPrefix(string(recorded), now)
	for _, method := range minimize.Methods() {
		if !method.Portable {
			continue
		}
		line := fmt.Sprintln(method.Name, digestOfRuns(t, mustSolver(t, method.Name, nil)))
		if now += line; sameVersion && strings.Contains(string(recorded), "\n"+method.Name+" ") && !strings.Contains(string(recorded), "\n"+line) {
			t.Errorf("the results of %s have changed: raise NumericalVersion", method.Name)
		}
	}
	if t.Failed() || now == string(recorded) {
		return
	}
	if !*update {
		t.Fatalf("%s is out of date: run go test ./kernels/minimize -run Bits -update", path)
	}
	if err := os.WriteFile(path, []byte(now), 0o666); err != nil {
		t.Fatal(err)
	}
}
