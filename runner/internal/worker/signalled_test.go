package worker

import (
	"testing"
	"testing/synctest"
	"time"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

func TestProgramThatDiesJustBeforeTheWorkerIsSignalledIsNotBlamed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		signalled := make(chan struct{})
		watch := signalWatch{signalled: signalled}
		own := &lease{ctx: t.Context(), task: &pb.Task{Solver: &pb.Solver{Program: "mine"}}}
		failed := &pb.Result{Status: pb.Status_STATUS_ERROR}
		began := time.Now()
		for range 100 {
			if watch.mayHaveCaused(own, failed) || time.Since(began) > signalLag {
				t.Fatalf("a program's own failures took %v, or were excused", time.Since(began))
			}
		}
		time.Sleep(2 * signalPause)
		time.AfterFunc(signalLag/2, func() { close(signalled) })
		if !watch.mayHaveCaused(own, failed) || !watch.mayHaveCaused(own, &pb.Result{Status: pb.Status_STATUS_STALLED}) {
			t.Error("a program that died, or gave up, was blamed")
		}
		builtIn := &lease{ctx: t.Context(), task: &pb.Task{Solver: &pb.Solver{Method: "cg"}}}
		if watch.mayHaveCaused(builtIn, failed) || watch.mayHaveCaused(own, &pb.Result{Status: pb.Status_STATUS_CONVERGED}) {
			t.Error("a sound result was dropped")
		}
	})
}
