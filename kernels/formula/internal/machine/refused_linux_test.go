package machine

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/optsweep/optsweep/kernels/formula/internal/native"
	"github.com/optsweep/optsweep/kernels/vec"
)

// The test runs itself again, since a process cannot take back the restriction, which is the one behind systemd's
// MemoryDenyWriteExecute.
func TestInterpreterTakesOverWhereExecutableMemoryIsRefused(t *testing.T) {
	const inChild = "OPTSWEEP_TEST_REFUSE_EXECUTABLE"
	if !native.Supported(vec.Active()) {
		t.Skip("this build or processor has no native loops")
	}
	if _, err := unix.PrctlRetInt(unix.PR_GET_MDWE, 0, 0, 0, 0); err != nil {
		t.Skip("only Linux 6.3 and later, and no emulator, lets a process refuse executable memory:", err)
	}
	if os.Getenv(inChild) == "" {
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.v", "-test.run", "^"+t.Name()+"$")
		child.Env = append(os.Environ(), inChild+"=1")
		if output, err := child.CombinedOutput(); err != nil || !strings.Contains(string(output), "--- PASS") {
			t.Fatalf("%v\n%s", err, output)
		}
		return
	}

	evaluate := func() (grad []float64, compiled bool) {
		const n = 200
		p, x, g := compileGradient("(x[1]-1)^2 + sum(i=2..n, i*(2*x[i]-x[i-1]^2)^2)", n)
		point, grad := make([]float64, n), make([]float64, n)
		ramp(point, -7, 1)
		vec.Scale(point, 0.1, point)
		p.machine.Bind(x, point)
		p.machine.Bind(g, grad)
		p.Run()
		looped := slices.Clone(grad)
		unrolled := p.Unroll()
		p.Run()
		if !slices.Equal(grad, looped) || unrolled != (p.loops[0].stages != nil) || unrolled != (p.joined != nil) {
			t.Fatalf("the program's loops and its straight code disagree")
		}
		return grad, unrolled
	}
	want, compiled := evaluate()
	if !compiled {
		t.Fatal("there was no machine code before the restriction")
	}
	if err := unix.Prctl(unix.PR_SET_MDWE, unix.PR_MDWE_REFUSE_EXEC_GAIN, 0, 0, 0); err != nil {
		t.Fatal(err)
	}
	if got, compiled := evaluate(); compiled || !slices.Equal(got, want) {
		t.Errorf("under the restriction, machine code is %v and the gradient is %v, want false and %v", compiled, got, want)
	}
}
