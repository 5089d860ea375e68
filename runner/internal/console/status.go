package console

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/output"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

func waitLine(wait *pb.Wait) string {
	return display.Clean(fmt.Sprintf("%s waiting: %s", display.Plural(wait.Tasks, "task"), wait.Reason))
}

func waitLines(s *pb.SweepInfo) (lines []string) {
	for _, wait := range s.Waits {
		lines = append(lines, waitLine(wait))
	}
	return lines
}

// WriteStatus describes sweeps. A table also lists the workers.
func WriteStatus(w io.Writer, format output.Format, sweeps []*pb.SweepInfo, workers []*pb.WorkerInfo) error {
	if err := WriteSweeps(w, format, sweeps); err != nil || format != output.Table {
		return err
	}
	return writeWorkers(w, workers)
}

// WriteSweeps describes sweeps, one a line.
func WriteSweeps(w io.Writer, format output.Format, sweeps []*pb.SweepInfo) error {
	switch format {
	case output.JSONL:
		for _, s := range sweeps {
			if err := json.NewEncoder(w).Encode(output.NewSweepRecord(s)); err != nil {
				return err
			}
		}
		return nil
	case output.CSV:
		lines := [][]string{{
			"id", "name", "state", "rows", "done", "reused", "errors", "submitted", "ended", "message", "leased", "waits", "priority",
		}}
		for _, s := range sweeps {
			r := output.NewSweepRecord(s)
			lines = append(lines, []string{r.ID, output.TextCell(r.Name), r.State, fmt.Sprint(r.Rows), fmt.Sprint(r.Done),
				fmt.Sprint(r.Reused), fmt.Sprint(r.Errors), r.Submitted, r.Ended, output.TextCell(r.Message),
				fmt.Sprint(r.Leased), strings.Join(waitLines(s), "; "), fmt.Sprint(r.Priority)})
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
	table := display.NewTable(">id", "name", "state", ">rows", ">done", ">reused", ">errors", ">leased", "submitted", ">elapsed", "")
	for _, s := range sweeps {
		note := s.Message
		if note == "" && s.Priority != 0 {
			note = fmt.Sprint("priority ", s.Priority)
		}
		table.Add(s.Id, s.Name, output.StateName(s.State), display.Count(s.TotalRows), display.Count(s.DoneRows), display.Count(s.ReusedRows),
			display.Count(s.ErrorRows), display.Count(s.LeasedTasks), localTime(s.SubmitTime),
			display.Duration(output.Elapsed(s)), note)
	}
	if err := table.Flush(w); err != nil {
		return err
	}
	gap := "\n"
	for _, s := range sweeps {
		for _, line := range waitLines(s) {
			fmt.Fprintf(w, "%sSweep %s has %s\n", gap, s.Id, line)
			gap = ""
		}
	}
	return nil
}

// NoWorkers explains a sweep that does not move.
const NoWorkers = "No worker is connected. Start one with: worker --access DIR/worker.access"

func writeWorkers(w io.Writer, workers []*pb.WorkerInfo) error {
	fmt.Fprintln(w)
	if len(workers) == 0 {
		_, err := fmt.Fprintln(w, NoWorkers)
		return err
	}
	table := display.NewTable("worker", ">slots", ">memory", ">leased", ">finished", "version", "connected", "")
	for _, k := range workers {
		memory, notes := "", k.Abilities
		if k.MemoryBytes > 0 {
			memory = display.Number(float64(k.MemoryBytes)/1e9, 3) + " GB"
		}
		if k.Draining {
			notes = append(notes, "draining")
		} else if k.DrainTime != nil {
			notes = append(notes, "until "+localTime(k.DrainTime))
		}
		table.Add(k.Name, fmt.Sprint(k.Slots), memory, display.Count(k.LeasedTasks), display.Count(k.FinishedTasks), k.Version,
			localTime(k.ConnectTime), strings.Join(notes, ", "))
	}
	return table.Flush(w)
}
