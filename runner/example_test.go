package runner_test

import (
	"context"
	"fmt"
	"log"
	"os"

	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner"
	"github.com/optsweep/optsweep/store"
)

// This runs a sweep, and reads one solver's results from its store.
func Example() {
	dir, err := os.MkdirTemp("", "results")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	sweep, err := runner.Run(context.Background(), "../examples/regression/sweep.yaml", runner.Options{Dir: dir})
	if err != nil {
		fmt.Println(err)
		return
	}

	results, err := store.OpenReadOnly(dir)
	if err != nil {
		fmt.Println(err)
		return
	}
	defer results.Close()
	for row, err := range results.Results(&optsweepv1.ResultsRequest{Id: sweep.Id, Filter: &optsweepv1.RowFilter{Solvers: []string{"newton"}}}) {
		if err != nil {
			fmt.Println(err)
			return
		}
		fmt.Printf("%s: f = %.6f\n", row.Parameters, row.Result.F)
	}
	// Output:
	// lambda=0.01: f = 17.193763
	// lambda=0.1: f = 18.659453
	// lambda=1: f = 24.022059
}
