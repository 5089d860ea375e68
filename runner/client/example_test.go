package client_test

import (
	"context"
	"fmt"
	"log"

	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/client"
)

// This submits a sweep to `coordinator serve --dir server`, and prints each result as it arrives.
func Example() {
	ctx := context.Background()
	sweep, err := client.ReadSweep("sweep.yaml")
	if err != nil {
		log.Fatal(err)
	}
	c, err := client.Dial("server/client.access")
	if err != nil {
		log.Fatal(err)
	}
	defer c.Close()

	info, err := c.Submit(ctx, &optsweepv1.SubmitRequest{Sweep: sweep})
	if err != nil {
		log.Fatal(err)
	}
	for news, err := range c.Watch(ctx, &optsweepv1.WatchRequest{Id: info.Id}) {
		if err != nil {
			log.Fatal(err)
		}
		for _, row := range news.Rows {
			fmt.Println(row.Problem, row.N, row.Solver, row.Result.Status, row.Result.F)
		}
	}
}
