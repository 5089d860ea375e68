package page

import (
	"context"
	"strings"
	"time"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// These are the answer to /api/status, whose names scripts may rely on. They follow SweepInfo and WorkerInfo, but
// keep counts as numbers, where the JSON form of a protocol buffer would make them strings.

type coordinatorStatus struct {
	Sweeps  []sweepStatus  `json:"sweeps"`
	Workers []workerStatus `json:"workers"`
}

type sweepStatus struct {
	ID         string    `json:"id"`
	Name       string    `json:"name"`
	State      string    `json:"state"`
	Message    string    `json:"message"`
	TotalRows  int64     `json:"total_rows"`
	DoneRows   int64     `json:"done_rows"`
	ReusedRows int64     `json:"reused_rows"`
	ErrorRows  int64     `json:"error_rows"`
	Waits      []wait    `json:"waits"`
	SubmitTime time.Time `json:"submit_time"`
	// ElapsedSeconds is by the coordinator's clock, which a browser's need not agree with.
	ElapsedSeconds float64 `json:"elapsed_seconds"`
}

type wait struct {
	Tasks   int64  `json:"tasks"`
	Reason  string `json:"reason"`
	Blocked bool   `json:"blocked"`
}

type workerStatus struct {
	Name          string    `json:"name"`
	Version       string    `json:"version"`
	Slots         int32     `json:"slots"`
	LeasedTasks   int64     `json:"leased_tasks"`
	FinishedTasks int64     `json:"finished_tasks"`
	Draining      bool      `json:"draining"`
	ConnectTime   time.Time `json:"connect_time"`
}

func (l *live) status(ctx context.Context) (coordinatorStatus, error) {
	state := coordinatorStatus{Sweeps: []sweepStatus{}, Workers: []workerStatus{}}
	sweeps, err := l.client.Sweeps(ctx)
	if err != nil {
		return state, err
	}
	for _, info := range sweeps {
		state.Sweeps = append(state.Sweeps, describeSweep(info))
	}
	workers, err := l.client.Workers(ctx)
	for _, w := range workers {
		state.Workers = append(state.Workers,
			workerStatus{w.Name, w.Version, w.Slots, w.LeasedTasks, w.FinishedTasks, w.Draining, w.ConnectTime.AsTime()})
	}
	return state, err
}

func describeSweep(info *pb.SweepInfo) sweepStatus {
	began, end := info.SubmitTime.AsTime(), time.Now()
	if info.EndTime != nil {
		end = info.EndTime.AsTime()
	}
	waits := []wait{}
	for _, w := range info.Waits {
		waits = append(waits, wait{w.Tasks, w.Reason, w.Blocked})
	}
	return sweepStatus{
		ID: info.Id, Name: info.Name, Message: info.Message, Waits: waits,
		State:     strings.ToLower(strings.TrimPrefix(info.State.String(), "SWEEP_STATE_")),
		TotalRows: info.TotalRows, DoneRows: info.DoneRows, ReusedRows: info.ReusedRows, ErrorRows: info.ErrorRows,
		SubmitTime: began, ElapsedSeconds: max(0, end.Sub(began).Seconds()),
	}
}
