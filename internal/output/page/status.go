package page

import (
	"context"
	"time"

	"github.com/optsweep/optsweep/internal/output"
)

// coordinatorStatus is the answer to /api/status, whose names scripts may rely on.
type coordinatorStatus struct {
	Sweeps  []sweepStatus  `json:"sweeps"`
	Workers []workerStatus `json:"workers"`
}

type sweepStatus struct {
	output.SweepRecord
	// Elapsed goes by the coordinator's clock, which a browser's need not agree with.
	Elapsed float64 `json:"elapsed_seconds"`
}

type workerStatus struct {
	Name      string `json:"name"`
	Version   string `json:"version"`
	Slots     int32  `json:"slots"`
	Leased    int64  `json:"leased"`
	Finished  int64  `json:"finished"`
	Draining  bool   `json:"draining"`
	Connected string `json:"connected"`
}

func (l *live) status(ctx context.Context) (coordinatorStatus, error) {
	state := coordinatorStatus{Sweeps: []sweepStatus{}, Workers: []workerStatus{}}
	sweeps, err := l.client.Sweeps(ctx)
	if err != nil {
		return state, err
	}
	for _, info := range sweeps {
		state.Sweeps = append(state.Sweeps, sweepStatus{output.NewSweepRecord(info), output.Elapsed(info).Seconds()})
	}
	workers, err := l.client.Workers(ctx)
	for _, w := range workers {
		state.Workers = append(state.Workers,
			workerStatus{w.Name, w.Version, w.Slots, w.LeasedTasks, w.FinishedTasks, w.Draining, w.ConnectTime.AsTime().Format(time.RFC3339)})
	}
	return state, err
}
