package publish

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/internal/source"
)

func wholeReport(b *testing.B, path string) (dir string) {
	job := Job{Source: source.Request{Paths: []string{path}}, Dir: b.TempDir(), Tolerances: []float64{1e-3, 1e-7}}
	if _, err := job.Run(); err != nil {
		b.Fatal(err)
	}
	return job.Dir
}

// BenchmarkReport does all that `coordinator report` does, for five solvers. The sources are a run's folder with 100
// problems, the two files that it exports, and another tool's table in which every instance is a problem of its own.
func BenchmarkReport(b *testing.B) {
	solvers := numbered("solver-", 5)
	for _, results := range []int{100_000, 1_000_000} {
		folder := func(b *testing.B) string {
			return storeSweep(b, numbered("problem-", 100), solvers, results/100/len(solvers))
		}
		for _, from := range []struct {
			name string
			make func(*testing.B) string
		}{
			{"folder", folder},
			{"csv", func(b *testing.B) string { return filepath.Join(wholeReport(b, folder(b)), "results.csv") }},
			{"jsonl", func(b *testing.B) string { return filepath.Join(wholeReport(b, folder(b)), "results.jsonl") }},
			{"foreign", func(b *testing.B) string {
				var table strings.Builder
				_, _ = io.WriteString(&table, "problem,solver,time,status\n")
				for k := range results {
					fmt.Fprintf(&table, "p%d,%s,%g,ok\n", k/len(solvers), solvers[k%len(solvers)], float64(1+k*k%9973)/1000)
				}
				path := filepath.Join(b.TempDir(), "other.csv")
				if err := os.WriteFile(path, []byte(table.String()), 0o666); err != nil {
					b.Fatal(err)
				}
				return path
			}},
		} {
			b.Run(fmt.Sprintf("%d/%s", results, from.name), func(b *testing.B) {
				path := from.make(b)
				for b.Loop() {
					wholeReport(b, path)
				}
			})
		}
	}
}
