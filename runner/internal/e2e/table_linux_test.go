package e2e

import (
	"bufio"
	"fmt"
	"math"
	"os"
	"strconv"
	"syscall"
	"testing"
	"time"
)

// writeFit writes a table of 5 exp(-t/2) with errors of 0.01 in turn above and below, and a sweep that fits it.
func (u *user) writeFit(rows int, more string) (bytes int64) {
	file, err := os.Create(u.path("decay.csv"))
	check(u.t, err)
	out := bufio.NewWriter(file)
	fmt.Fprintln(out, "sample,t (s),y")
	for i := range rows {
		t := 6 * float64(i/2) / float64(rows/2)
		fmt.Fprintf(out, "S%d,%.9f,%.9f\n", i, t, 5*math.Exp(-t/2)+0.01*float64(1-i%2*2))
	}
	check(u.t, out.Flush())
	info, err := file.Stat()
	check(u.t, err)
	check(u.t, file.Close())
	u.write("fit.yaml", `
problems: {name: decay, minimize: "sum(i=1..rows, (y[i] - x[1]*exp(-x[2]*t[i]))^2)/rows", data: decay.csv, start: [1, 1]}
solvers: [lbfgs, levenberg-marquardt]
`+more)
	return info.Size()
}

// wantFits demands the least mean square, which is that of the errors.
func wantFits(t testing.TB, results string, count int) {
	rows := table(t, results)
	for _, row := range rows {
		if f, _ := strconv.ParseFloat(row["f"], 64); row["status"] != "converged" || !(math.Abs(f/1e-4-1) < 1e-6) {
			t.Errorf("a fit ends as %v", row)
		}
	}
	if len(rows) != count {
		t.Errorf("%d rows, want %d", len(rows), count)
	}
}

func TestATableGoesToAWorkerOnce(t *testing.T) {
	t.Parallel()
	const rows, tableBytes = 40_000, 2 * 8 * 40_000
	u := newUser(t)
	u.writeFit(rows, "starts: {perturb: 0.1, count: 10}")
	server := u.serve("")
	worker := u.start(startWorker + " --slots 2")
	server.says("worker joined", 1)
	received := func() (bytes int) {
		counts, err := os.ReadFile(fmt.Sprintf("/proc/%d/io", worker.cmd.Process.Pid))
		check(t, err)
		_, err = fmt.Sscanf(string(counts), "rchar: %d", &bytes)
		check(t, err)
		return bytes
	}
	before := received()
	u.run("coordinator submit fit.yaml --wait"+asClient, 0)
	wantFits(t, u.run("coordinator results --format csv"+asClient, 0), 20)
	if got := received() - before; got < tableBytes || got > tableBytes*3/2 {
		t.Errorf("the worker read %d bytes for 20 tasks on a table of %d", got, tableBytes)
	}
}

// BenchmarkLongTable runs `coordinator run` on fits to long tables. The memory is that of its largest process.
func BenchmarkLongTable(b *testing.B) {
	for _, rows := range []int{250_000, 1_000_000, 4_000_000} {
		b.Run(fmt.Sprint("rows=", rows), func(b *testing.B) {
			u := newUser(b)
			b.ReportMetric(float64(u.writeFit(rows, ""))/1e6, "file-MB")
			for b.Loop() {
				check(b, os.RemoveAll(u.path("out")))
				began := time.Now()
				run := u.start("coordinator run fit.yaml --out out --workers 2")
				run.wait(0)
				b.ReportMetric(time.Since(began).Seconds(), "seconds")
				b.ReportMetric(float64(run.cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)*1024/1e6, "peak-MB")
				wantFits(b, u.read("out/results.csv"), 2)
			}
		})
	}
}
