package native

import (
	"io"
	"runtime"
	"runtime/pprof"
	"sync"
	"testing"
	"time"

	"github.com/optsweep/optsweep/kernels/formula/internal/ir"
	"github.com/optsweep/optsweep/kernels/vec"
)

// scaledSum returns a routine that adds factor·Σ arrays[0] to arrays[1][0], in blocks of 512.
func scaledSum(path vec.Path, factor float64, n int) (*Routine, error) {
	k, r := New(path, 512), NewRoutine(nil)
	k.Sum(1, k.Apply(ir.Mul, k.Load(0, 1, 0), k.Number(factor)))
	r.Loop(n, 512, []Call{{Kernel: k, Streams: []Stream{{Stride: 1}, {Element: Element{Array: 1}, Extra: 1}}}})
	return r, Install([]*Kernel{k}, r)
}

// The profiler's signals and the collector's requests to stop arrive inside the code, while other goroutines make
// new code at addresses that old code has just given up.
func TestCodeBearsSignalsCollectionsAndReuse(t *testing.T) {
	forPaths(t, func(t *testing.T, path vec.Path) {
		if pprof.StartCPUProfile(io.Discard) == nil { // it fails if the tests are being profiled already
			defer pprof.StopCPUProfile()
		}
		const n = 20_000
		ones := make([]float64, n)
		vec.Fill(ones, 1)
		var workers sync.WaitGroup
		end := time.Now().Add(150 * time.Millisecond)
		for range 4 {
			workers.Go(func() {
				for factor := 1.0; factor < 3 || time.Now().Before(end); factor++ {
					r, err := scaledSum(path, factor, n)
					if err != nil {
						t.Error(err)
						return
					}
					const runs = 50
					arrays := [][]float64{ones, {0}}
					for range runs {
						r.Run(arrays)
					}
					if got, want := arrays[1][0], runs*n*factor; got != want {
						t.Errorf("the sum is %v, want %v", got, want)
						return
					}
				}
			})
		}
		for time.Now().Before(end) {
			runtime.GC()
		}
		workers.Wait()
	})
}

func TestRoutineChecksTheLengthsOfItsArrays(t *testing.T) {
	forPaths(t, func(t *testing.T, path vec.Path) {
		r, err := scaledSum(path, 1, 600)
		if err != nil {
			t.Fatal(err)
		}
		defer func() {
			if recover() == nil {
				t.Error("a loop over 600 points ran on 599")
			}
		}()
		r.Run([][]float64{make([]float64, 599, 600), {0}})
	})
}
