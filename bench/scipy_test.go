package bench

import (
	"fmt"
	"math"
	"os/exec"
	"strconv"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
	"github.com/optsweep/optsweep/kernels/minimize"
)

// BenchmarkControlAgainstSciPy solves control at m = 900 with qnr2 and with trust-constr, both to 1e-8.
// Neither time includes starting a process or setting up the problem.
func BenchmarkControlAgainstSciPy(b *testing.B) {
	const m, optimum = 900, 0.259476841334
	python := pythonWithSciPy(b)
	control := newInstance("control", m+3)
	var ours, theirs float64
	for b.Loop() {
		result, took := control.solve(b, "qnr2", nil, minimize.Stop{Gradient: new(1e-8)})
		var seconds, f, violation float64
		output := must(exec.Command(python, "trust_constr.py", strconv.Itoa(m)).Output())
		must(fmt.Sscan(string(output), &seconds, &f, &violation))
		if max(math.Abs(result.F-optimum), math.Abs(f-optimum), result.ConstraintNorm, violation) > 1e-8 {
			b.Fatalf("not the same answer: we have f = %v (%s), SciPy printed %s", result.F, result.Message, output)
		}
		ours, theirs = ours+took.Seconds(), theirs+seconds
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(1e3*ours/float64(b.N), "ms/solve")
	b.ReportMetric(theirs/ours, "x-trust-constr")
}

func pythonWithSciPy(b *testing.B) string {
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		if exec.Command(python, "-c", "import scipy").Run() == nil {
			return python
		}
	}
	testenv.Missing(b, "needs python3 with SciPy")
	return ""
}
