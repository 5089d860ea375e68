package bench

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// BenchmarkPeakMemory runs three tasks in a row on one real worker. The figure is the greatest resident size of the
// coordinator or any process that it started.
func BenchmarkPeakMemory(b *testing.B) {
	coordinator := filepath.Join(b.TempDir(), "coordinator")
	build := exec.Command("go", "build", "-o", coordinator, "./cmd/coordinator")
	build.Dir = ".."
	if output, err := build.CombinedOutput(); err != nil {
		b.Fatalf("%v\n%s", err, output)
	}
	for _, c := range []struct {
		method, problem string
		n               int
	}{
		{"lbfgs", "tridia", 1_000_000}, {"bfgs", "tridia", 10_000}, {"qnr2", "control", 9003},
	} {
		b.Run(fmt.Sprintf("%s/n=%d", c.method, c.n), func(b *testing.B) {
			var kibibytes int64
			for b.Loop() {
				dir := b.TempDir()
				sweep := fmt.Sprintf("{problems: [%s], dimensions: [%d], solvers: [%s], starts: [standard, {scale: 2}, {scale: 0.5}], stop: {iterations: 40}}",
					c.problem, c.n, c.method)
				if err := os.WriteFile(filepath.Join(dir, "sweep.yaml"), []byte(sweep), 0o600); err != nil {
					b.Fatal(err)
				}
				run := exec.Command(coordinator, "run", "sweep.yaml", "--workers", "1", "--out", ".")
				run.Dir = dir
				if output, err := run.CombinedOutput(); err != nil {
					b.Fatalf("%v\n%s", err, output)
				}
				rows := string(must(os.ReadFile(filepath.Join(dir, "results.csv"))))
				if strings.Count(rows, ",converged,")+strings.Count(rows, ",iteration_limit,") != 3 {
					b.Fatalf("not every task ran:\n%s", rows)
				}
				kibibytes = max(kibibytes, run.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(kibibytes)*1024/1e6, "peak-MB")
		})
	}
}
