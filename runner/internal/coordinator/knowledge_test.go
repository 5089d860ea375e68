package coordinator

import (
	"context"
	"fmt"
	"sync"
	"testing"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/schedule"
	"github.com/optsweep/optsweep/runner/internal/task"
)

// fits returns a sweep of problems that all use one table: by reference, or each with a copy as released clients send it.
func fits(first, count int, table []float64, byReference bool) *pb.Sweep {
	s := &pb.Sweep{Solvers: []*pb.Solver{{Method: "lbfgs"}}}
	array := &pb.Array{Values: table}
	if byReference {
		array = &pb.Array{Id: task.ArrayID(table)}
		s.Arrays = []*pb.Array{{Id: array.Id, Values: table}}
	}
	for k := first; k < first+count; k++ {
		s.Problems = append(s.Problems, &pb.ProblemEntry{Name: fmt.Sprint("fit", k), Dimensions: []int64{1}, Problem: &pb.Problem{
			Minimize: fmt.Sprintf("(x[1] - y[%d])^2", k+1), Data: map[string]*pb.Array{"y": array}, Start: &pb.Point{Repeat: []float64{0}},
		}})
	}
	return s
}

func TestWorkerGetsASharedTableOnce(t *testing.T) {
	s := serve(t)
	table := make([]float64, 1000)
	table[999] = 7
	var copies sync.Map
	s.addWorker(func(_ context.Context, task *pb.Task, problem *pb.Problem) *pb.Result {
		values := problem.Data["y"].Values
		copies.Store(&values[0], values[999])
		return outcome(task, pb.Status_STATUS_STALLED)
	})
	s.finish(s.submit(&pb.SubmitRequest{Sweep: fits(0, 5, table, true)}))
	s.finish(s.submit(&pb.SubmitRequest{Sweep: fits(5, 5, table, false)}))
	s.wantRuns(10)
	var lastValues []any
	for _, last := range copies.Range {
		lastValues = append(lastValues, last)
	}
	if len(lastValues) != 1 || lastValues[0] != 7.0 {
		t.Errorf("the worker's copies of the table end in %v", lastValues)
	}
}

func TestTableLargerThanTheCacheIsNotSentAgain(t *testing.T) {
	large := &pb.Array{Id: []byte("large"), Values: make([]float64, problemCacheBytes/8+1)}
	small := &pb.Array{Id: []byte("small"), Values: []float64{1}}
	var grants []schedule.Grant[*work]
	for k, array := range []*pb.Array{large, large, large, small, small, large} {
		grants = append(grants, schedule.Grant[*work]{Payload: &work{
			task: &pb.Task{ProblemId: []byte{byte(k)}}, problem: &pb.Problem{Data: map[string]*pb.Array{"y": array}}, job: &job{},
		}})
	}
	sent := ""
	for known := newKnowledge([]string{arraysFeature}); len(grants) > 0; {
		m := known.pack(grants)
		grants = grants[len(m.Leases):]
		if m.Forget {
			sent += "forget "
		}
		for _, array := range m.Arrays {
			sent += string(array.Id) + " "
		}
	}
	if want := "large forget small large "; sent != want {
		t.Errorf("the worker was sent %q, want %q", sent, want)
	}
}
