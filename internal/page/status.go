package page

import (
	"bytes"
	"context"
	"encoding/json"
	"time"

	"github.com/optsweep/optsweep/internal/report"
	"github.com/optsweep/optsweep/internal/runner/console"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// coordinatorStatus is the answer to /api/status, whose names scripts may rely on.
type coordinatorStatus struct {
	Sweeps  []map[string]any `json:"sweeps"`
	Workers []workerStatus   `json:"workers"`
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
	state := coordinatorStatus{Sweeps: []map[string]any{}, Workers: []workerStatus{}}
	sweeps, err := l.client.Sweeps(ctx)
	if err != nil {
		return state, err
	}
	for _, info := range sweeps {
		record, err := describeSweep(info)
		if err != nil {
			return state, err
		}
		state.Sweeps = append(state.Sweeps, record)
	}
	workers, err := l.client.Workers(ctx)
	for _, w := range workers {
		state.Workers = append(state.Workers,
			workerStatus{w.Name, w.Version, w.Slots, w.LeasedTasks, w.FinishedTasks, w.Draining, w.ConnectTime.AsTime().Format(time.RFC3339)})
	}
	return state, err
}

// describeSweep gives what `coordinator status --format jsonl` does, and the time taken by the coordinator's clock,
// which a browser's need not agree with.
func describeSweep(info *pb.SweepInfo) (record map[string]any, err error) {
	var line bytes.Buffer
	if err := console.WriteSweeps(&line, report.JSONL, []*pb.SweepInfo{info}); err != nil {
		return nil, err
	}
	if err := json.Unmarshal(line.Bytes(), &record); err != nil {
		return nil, err
	}
	end := time.Now()
	if info.EndTime != nil {
		end = info.EndTime.AsTime()
	}
	record["elapsed_seconds"] = max(0, end.Sub(info.SubmitTime.AsTime()).Seconds())
	return record, nil
}
