package e2e

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/client"
)

// These benchmarks use the real programs, with TLS and the store on disk. Run each with -benchtime 1x.

// site is a server with its workers, and a client.
type site struct {
	*user
	server *process
	client *client.Client
}

func newSite(b *testing.B, workers int) *site {
	s := &site{user: newUser(b)}
	s.server = s.serve("")
	for range workers {
		s.start(startWorker + " --slots 1")
	}
	s.server.says("worker joined", workers)
	var err error
	s.client, err = client.Dial(s.path("server/client.access"))
	check(b, err)
	b.Cleanup(func() { s.client.Close() })
	return s
}

// stream submits a sweep and receives all its rows. It returns the seconds until the first and until the last.
func (s *site) stream(text string) (first, last float64) {
	s.write("s.yaml", text)
	began := time.Now()
	definition, err := client.ReadSweep(s.path("s.yaml"))
	check(s.t, err)
	info, err := s.client.Submit(s.t.Context(), &pb.SubmitRequest{Sweep: definition, Fresh: true})
	check(s.t, err)
	var solved int64
	for news, err := range s.client.Watch(s.t.Context(), &pb.WatchRequest{Id: info.Id}) {
		if check(s.t, err); first == 0 && len(news.Rows) > 0 {
			first = time.Since(began).Seconds()
		}
		for _, row := range news.Rows {
			if row.Result.Iterations > 0 {
				solved++
			}
		}
	}
	if solved != info.TotalRows {
		s.t.Fatalf("%d of %d tasks took a step", solved, info.TotalRows)
	}
	return first, time.Since(began).Seconds()
}

// tiny returns a sweep of real solves that take a few microseconds.
func tiny(count int) string {
	return fmt.Sprintf(`
problems: [{name: bowl, n: 1, minimize: "x[1]^2", start: [2]}]
starts: [{perturb: 0.5, count: %d}]
solvers: [lbfgs]
`, count)
}

func BenchmarkTinyTasks(b *testing.B) {
	const tasks = 200_000
	s := newSite(b, 2)
	for b.Loop() {
		s.stream(tiny(tasks))
	}
	rate := tasks * float64(b.N) / b.Elapsed().Seconds()
	b.ReportMetric(rate, "tasks/s")

	peer := exec.Command("/usr/bin/python3", filepath.Join("testdata", "dask_peer.py"), "2000")
	output, err := peer.Output()
	if err != nil {
		b.Logf("no comparison, which needs Debian's python3-distributed: %v", err)
		return
	}
	dask, err := strconv.ParseFloat(strings.TrimSpace(string(output)), 64)
	check(b, err)
	b.ReportMetric(dask, "dask-tasks/s")
	b.ReportMetric(rate/dask, "times-dask")
}

func BenchmarkTwoHundredWorkers(b *testing.B) {
	const tasks = 100_000
	s := newSite(b, 200)
	for b.Loop() {
		s.stream(tiny(tasks))
	}
	b.ReportMetric(tasks*float64(b.N)/b.Elapsed().Seconds(), "tasks/s")
	workers, err := s.client.Workers(b.Context())
	check(b, err)
	used := 0.0
	for _, w := range workers {
		if w.FinishedTasks > 0 {
			used++
		}
	}
	b.ReportMetric(used, "workers-used")
	b.ReportMetric(float64(s.server.peakMegabytes()), "coordinator-MB")
}

func BenchmarkMillionTasks(b *testing.B) {
	const tasks = 1_000_000
	for b.Loop() {
		s := newSite(b, 2)
		first, last := s.stream(tiny(tasks))
		rows := 0
		for _, err := range s.client.Results(b.Context(), &pb.ResultsRequest{Id: "1"}) {
			check(b, err)
			rows++
		}
		if rows != tasks {
			b.Fatalf("%d rows", rows)
		}
		b.ReportMetric(first, "s-to-first")
		b.ReportMetric(tasks/last, "tasks/s")
		b.ReportMetric(float64(s.server.peakMegabytes()), "coordinator-MB")
	}
}

// BenchmarkMillionTaskRun includes the table and the page.
func BenchmarkMillionTaskRun(b *testing.B) {
	for b.Loop() {
		u := newUser(b)
		u.write("s.yaml", strings.Replace(tiny(500_000), "[lbfgs]", "[lbfgs, cg]", 1))
		run := u.start("coordinator run s.yaml --out out --workers 2")
		run.wait(0)
		b.ReportMetric(float64(run.cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)*1024/1e6, "peak-MB")
	}
}

// BenchmarkQueuedSweeps submits forty sweeps to a server that has no worker.
func BenchmarkQueuedSweeps(b *testing.B) {
	for b.Loop() {
		s := newSite(b, 0)
		for seed := range 40 {
			s.write("s.yaml", fmt.Sprintf("%sseed: %d\n", tiny(100_000), seed))
			s.run("coordinator submit s.yaml"+asClient, 0)
		}
		eventually(b, "the last sweep's tasks", func() bool {
			info, err := s.client.Sweep(b.Context(), "40")
			return err == nil && len(info.Waits) > 0
		})
		b.ReportMetric(float64(s.server.peakMegabytes()), "coordinator-MB")
	}
}

// BenchmarkAgainstPlainProcesses takes the best of three turns for each side.
func BenchmarkAgainstPlainProcesses(b *testing.B) {
	const computeBound = `
problems: [tridia, extended-rosenbrock]
dimensions: [1000, 5000]
starts: [{perturb: 0.1, count: 80}]
solvers: [lbfgs, cg]
`
	s := newSite(b, 2)
	for b.Loop() {
		served, plain := patience.Seconds(), patience.Seconds()
		for range 3 {
			_, seconds := s.stream(computeBound)
			served = min(served, seconds)
			began := time.Now()
			even, odd := s.startAs("plain", "s.yaml 0"), s.startAs("plain", "s.yaml 1")
			even.wait(0)
			odd.wait(0)
			plain = min(plain, time.Since(began).Seconds())
		}
		b.ReportMetric(served, "s-workers")
		b.ReportMetric(plain, "s-plain")
		b.ReportMetric(served/plain, "ratio")
	}
}
