// Command iterate does the runs whose instructions the table arm64 counts. Each line of its input names a path, a
// method, a size of tridia and a number of iterations. It answers with the bits of f.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"slices"

	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

// mark shows in the emulator's log where a run begins and ends.
//
//go:noinline
func mark() {}

func main() {
	tridia, paths := must(problem.Lookup("tridia")), vec.Available()
	for {
		var path, method string
		var n, iterations int
		_, err := fmt.Scan(&path, &method, &n, &iterations)
		if errors.Is(err, io.EOF) {
			return
		}
		check(err)
		chosen := slices.IndexFunc(paths, func(p vec.Path) bool { return p.String() == path })
		if chosen < 0 {
			log.Fatalf("there is no path %s, only %v", path, paths)
		}
		check(vec.Use(paths[chosen]))

		solver, objective, start := must(minimize.New(method, nil)), must(tridia.Build(n)), must(tridia.StartAt(n, problem.Start{}))
		settings := minimize.Settings{Stop: minimize.Stop{Gradient: new(0.0), Iterations: &iterations}}
		mark()
		result := must(solver.Solve(context.Background(), objective, start, settings))
		mark()
		if result.Iterations != iterations {
			log.Fatalf("%s stopped after %d iterations: %s", method, result.Iterations, result.Message)
		}
		fmt.Printf("%x\n", result.F)
	}
}
