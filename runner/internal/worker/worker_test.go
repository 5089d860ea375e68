package worker

import (
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"google.golang.org/protobuf/proto"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// The connection itself is tested against the real server, in package coordinator.

func TestNothingStartsWhileTooMuchIsUnacknowledged(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		held := newLeases(1)
		held.obey(&pb.WorkResponse{Leases: []*pb.Lease{{Number: 1}, {Number: 2}}}, nil)
		held.finish(held.start(), completion{lease: 1, encoded: make([]byte, maxUnsavedBytes+1)})
		held.report()
		started := make(chan *lease, 1)
		go func() { started <- held.start() }()
		if synctest.Wait(); len(started) > 0 {
			t.Fatal("a task started before the acknowledgement")
		}
		held.obey(&pb.WorkResponse{Acknowledged: []uint64{1}}, nil)
		if l := <-started; l.number != 2 {
			t.Errorf("lease %d started", l.number)
		}
	})
}

func TestOversizedResultKeepsItsNumbersAndSaysWhatItLost(t *testing.T) {
	for limit, lost := range map[int]string{30_000: "", 10_000: "; trace not kept", 1000: "; point, multipliers and trace not kept"} {
		x := make([]float64, 1000)
		result := &pb.Result{F: 3, Detail: &pb.Detail{X: x, Trace: []*pb.Iterate{{X: x}, {X: x}}}}
		size := fit(result, limit)
		if message, _, _ := strings.Cut(result.Message, ":"); size != proto.Size(result.Detail) || size > limit || result.F != 3 || message != lost {
			t.Errorf("under %d bytes: %d bytes, message %q", limit, size, result.Message)
		}
	}
}

func TestMemoryLimit(t *testing.T) {
	for text, want := range map[string]MemoryLimit{
		"4GB": 4e9, "1.5 GiB": 3 << 29, "500mb": 5e8, "0.001kB": 1, "4": 0, "GB": 0, "-1GB": 0, "NaNGB": 0, "1e30GB": 0, "": 0,
	} {
		var got, again MemoryLimit
		if err := got.Set(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q gives %d, %v", text, got, err)
		}
		if _ = again.Set(got.String()); again != got {
			t.Errorf("%q reads back as %d", got.String(), again)
		}
	}
}

func TestOnlyTheEndOfItsLifetimeMakesAWorkerReportATaskAsTooLong(t *testing.T) {
	for stopAfter, wantShortfalls := range map[time.Duration]int{50 * time.Second: 0, 60 * time.Second: 1} {
		synctest.Test(t, func(t *testing.T) {
			held := newLeases(1)
			held.life = lifetime{born: time.Now(), expiry: time.Now().Add(time.Minute)}
			time.Sleep(time.Second)
			held.obey(&pb.WorkResponse{Welcome: &pb.Welcome{}, Leases: []*pb.Lease{{Number: 1}}}, nil)
			l := held.start()
			time.Sleep(stopAfter)
			held.close()
			held.finish(l, completion{})
			m, _, _ := held.report()
			if len(m.Shortfalls) != wantShortfalls || len(m.Released) != 1-wantShortfalls ||
				wantShortfalls > 0 && !proto.Equal(m.Shortfalls[0].RunTime, m.Shortfalls[0].WorkerAge) {
				t.Errorf("stopped after %v, it reports %v", stopAfter, m)
			}
		})
	}
}

func TestResultsAreKeptUntilAcknowledgedInAnyOrder(t *testing.T) {
	held := newLeases(1)
	finish := func(number uint64) {
		held.obey(&pb.WorkResponse{Leases: []*pb.Lease{{Number: number}}}, nil)
		held.finish(held.start(), completion{lease: number, encoded: fmt.Append(nil, number)})
	}
	wantReport := func(want string) {
		t.Helper()
		if _, completions, _ := held.report(); fmt.Sprintf("%s", completions) != want {
			t.Errorf("the report has %s, want %s", completions, want)
		}
	}
	finish(3)
	finish(2)
	finish(1)
	wantReport("[3 2 1]")
	finish(4)
	held.obey(&pb.WorkResponse{Acknowledged: []uint64{2, 2, 9}}, nil)
	wantReport("[4]")
	held.carryOver(&pb.Hello{})
	wantReport("[1 3 4]")
	if held.unsavedBytes != 3 {
		t.Errorf("%d bytes are unsaved", held.unsavedBytes)
	}
}

func TestResultThatCannotBeEncodedBecomesAnError(t *testing.T) {
	done := new(encoder).encode(&lease{number: 5}, &pb.Result{Counters: map[string]float64{"\xff": 1}})
	var m pb.WorkRequest
	if err := proto.Unmarshal(done.encoded, &m); err != nil {
		t.Fatal(err)
	}
	if c := m.Completions[0]; c.Lease != 5 || c.Result.Status != pb.Status_STATUS_ERROR || !strings.Contains(c.Result.Message, "UTF-8") {
		t.Errorf("the completion is %v", c)
	}
}
