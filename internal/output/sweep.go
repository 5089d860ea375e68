package output

import (
	"strings"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// SweepRecord is a sweep as scripts see it, at the command line and over HTTP.
type SweepRecord struct {
	ID        string       `json:"id"`
	Name      string       `json:"name"`
	State     string       `json:"state"`
	Rows      int64        `json:"rows"`
	Done      int64        `json:"done"`
	Reused    int64        `json:"reused"`
	Errors    int64        `json:"errors"`
	Submitted string       `json:"submitted"`
	Ended     string       `json:"ended"`
	Message   string       `json:"message"`
	Leased    int64        `json:"leased"`
	Waits     []waitRecord `json:"waits"`
	Priority  int32        `json:"priority"`
}

type waitRecord struct {
	Tasks   int64  `json:"tasks"`
	Reason  string `json:"reason"`
	Blocked bool   `json:"blocked"`
}

// NewSweepRecord describes a sweep.
func NewSweepRecord(s *optsweepv1.SweepInfo) SweepRecord {
	stamp := func(t *timestamppb.Timestamp) string {
		if t == nil {
			return ""
		}
		return t.AsTime().Format(time.RFC3339)
	}
	waits := []waitRecord{}
	for _, wait := range s.Waits {
		waits = append(waits, waitRecord{wait.Tasks, wait.Reason, wait.Blocked})
	}
	return SweepRecord{s.Id, s.Name, StateName(s.State), s.TotalRows, s.DoneRows, s.ReusedRows, s.ErrorRows,
		stamp(s.SubmitTime), stamp(s.EndTime), s.Message, s.LeasedTasks, waits, s.Priority}
}

// StateName returns the name that users know a sweep's state by, such as "running".
func StateName(state optsweepv1.SweepState) string {
	return strings.ToLower(strings.TrimPrefix(state.String(), "SWEEP_STATE_"))
}

// Elapsed returns how long a sweep ran, or has been running by this machine's clock.
func Elapsed(s *optsweepv1.SweepInfo) time.Duration {
	end := time.Now()
	if s.EndTime != nil {
		end = s.EndTime.AsTime()
	}
	return max(0, end.Sub(s.SubmitTime.AsTime()))
}
