package console

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/report"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// sweepRecord is a sweep as scripts see it.
type sweepRecord struct {
	ID        string `json:"id"`
	Name      string `json:"name"`
	State     string `json:"state"`
	Rows      int64  `json:"rows"`
	Done      int64  `json:"done"`
	Reused    int64  `json:"reused"`
	Errors    int64  `json:"errors"`
	Submitted string `json:"submitted"`
	Ended     string `json:"ended"`
	Message   string `json:"message"`
}

func record(s *pb.SweepInfo) sweepRecord {
	stamp := func(t *timestamppb.Timestamp) string {
		if t == nil {
			return ""
		}
		return t.AsTime().Format(time.RFC3339)
	}
	return sweepRecord{s.Id, s.Name, State(s), s.TotalRows, s.DoneRows, s.ReusedRows, s.ErrorRows,
		stamp(s.SubmitTime), stamp(s.EndTime), s.Message}
}

// WriteStatus describes sweeps. A table also lists the workers, which explain why a sweep is waiting.
func WriteStatus(w io.Writer, format report.Format, sweeps []*pb.SweepInfo, workers []*pb.WorkerInfo) error {
	if err := WriteSweeps(w, format, sweeps); err != nil || format != report.Table {
		return err
	}
	return writeWorkers(w, workers)
}

// WriteSweeps describes sweeps, one a line.
func WriteSweeps(w io.Writer, format report.Format, sweeps []*pb.SweepInfo) error {
	switch format {
	case report.JSONL:
		for _, s := range sweeps {
			if err := json.NewEncoder(w).Encode(record(s)); err != nil {
				return err
			}
		}
		return nil
	case report.CSV:
		lines := [][]string{{"id", "name", "state", "rows", "done", "reused", "errors", "submitted", "ended", "message"}}
		for _, s := range sweeps {
			r := record(s)
			lines = append(lines, []string{r.ID, report.TextCell(r.Name), r.State, fmt.Sprint(r.Rows), fmt.Sprint(r.Done),
				fmt.Sprint(r.Reused), fmt.Sprint(r.Errors), r.Submitted, r.Ended, report.TextCell(r.Message)})
		}
		return csv.NewWriter(w).WriteAll(lines)
	}
	return writeSweepTable(w, sweeps)
}

func localTime(t *timestamppb.Timestamp) string { return t.AsTime().Local().Format(time.DateTime) }

func writeSweepTable(w io.Writer, sweeps []*pb.SweepInfo) error {
	if len(sweeps) == 0 {
		_, err := fmt.Fprintln(w, "No sweep has been submitted.")
		return err
	}
	table := display.NewTable(">id", "name", "state", ">rows", ">done", ">reused", ">errors", "submitted", ">elapsed", "")
	for _, s := range sweeps {
		end := time.Now()
		if s.EndTime != nil {
			end = s.EndTime.AsTime()
		}
		table.Add(s.Id, s.Name, State(s), display.Count(s.TotalRows), display.Count(s.DoneRows), display.Count(s.ReusedRows),
			display.Count(s.ErrorRows), localTime(s.SubmitTime), display.Duration(end.Sub(s.SubmitTime.AsTime())), s.Message)
	}
	return table.Flush(w)
}

// NoWorkers explains a sweep that does not move.
const NoWorkers = "No worker is connected. Start one with: worker --access DIR/worker.access"

func writeWorkers(w io.Writer, workers []*pb.WorkerInfo) error {
	fmt.Fprintln(w)
	if len(workers) == 0 {
		_, err := fmt.Fprintln(w, NoWorkers)
		return err
	}
	table := display.NewTable("worker", ">slots", ">leased", ">finished", "version", "connected")
	for _, k := range workers {
		table.Add(k.Name, fmt.Sprint(k.Slots), display.Count(k.LeasedTasks), display.Count(k.FinishedTasks), k.Version, localTime(k.ConnectTime))
	}
	return table.Flush(w)
}
