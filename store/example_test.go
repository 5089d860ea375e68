package store_test

import (
	"fmt"
	"log"
	"os"

	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/store"
)

// This reads what one solver achieved on one problem, from the folder that `coordinator run` has written.
func Example() {
	dir := folderOfARun()
	defer os.RemoveAll(dir)
	s, err := store.OpenReadOnly(dir)
	if err != nil {
		fmt.Println(err)
		return
	}
	defer s.Close()

	sweep := s.Sweeps()[0]
	fmt.Printf("%s has %d rows\n", sweep.Name, sweep.DoneRows)
	for row, err := range s.Results(&optsweepv1.ResultsRequest{
		Id:      sweep.Id,
		Filter:  &optsweepv1.RowFilter{Problems: []string{"fit"}, Solvers: []string{"trust-newton-cg"}},
		Content: optsweepv1.RowContent_ROW_CONTENT_FULL, // with the point
	}) {
		if err != nil {
			fmt.Println(err)
			return
		}
		fmt.Printf("%s: f = %.3g at %.3g\n", row.Result.Status, row.Result.F, row.Result.Detail.X)
	}
	// Output:
	// first has 21 rows
	// STATUS_CONVERGED: f = 0.2 at [2.4]
}

func folderOfARun() string {
	dir, err := os.MkdirTemp("", "run")
	if err == nil {
		err = store.UnpackFixture("format1", dir)
	}
	if err != nil {
		log.Fatal(err)
	}
	return dir
}
