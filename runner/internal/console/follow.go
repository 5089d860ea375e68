// Package console shows sweeps and workers at the command line.
package console

import (
	"context"
	"fmt"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/output"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/client"
	"github.com/optsweep/optsweep/runner/internal/progress"
)

// Content returns how much of each row a format shows.
func Content(format output.Format) pb.RowContent {
	if format == output.JSONL {
		return pb.RowContent_ROW_CONTENT_FULL
	}
	return pb.RowContent_ROW_CONTENT_COMPACT
}

// Follow waits for a sweep to end, and returns the last that it heard of it, also with an error.
// It moves the bar on from the state since, and writes the rows to rows unless content is none.
func Follow(ctx context.Context, c *client.Client, since *pb.SweepInfo, bar *progress.Bar, content pb.RowContent, rows output.Writer) (*pb.SweepInfo, error) {
	return follow(ctx, c, since, bar, &pb.WatchRequest{Id: since.Id, Content: content}, rows)
}

func follow(ctx context.Context, c *client.Client, since *pb.SweepInfo, bar *progress.Bar, request *pb.WatchRequest, rows output.Writer) (*pb.SweepInfo, error) {
	bar.Skip(since.DoneRows)
	last := since
	for news, err := range c.Watch(ctx, request) {
		if err != nil {
			return last, err
		}
		reused := news.Sweep.ReusedRows - last.ReusedRows
		bar.Skip(reused)
		bar.Add(news.Sweep.DoneRows - last.DoneRows - reused)
		last = news.Sweep
		for _, row := range news.Rows {
			if err := rows.Write(row); err != nil {
				return last, err
			}
		}
		if len(news.Rows) > 0 {
			if err := rows.Flush(); err != nil {
				return last, err
			}
		}
	}
	return last, nil
}

// Summary says where a sweep's rows came from. Those in before, if it is not nil, were kept from an
// interrupted run.
func Summary(before, now *pb.SweepInfo) string {
	kept := before.GetDoneRows()
	reused := now.ReusedRows - before.GetReusedRows()
	text := display.Plural(now.TotalRows, "row")
	if now.DoneRows < now.TotalRows {
		text = display.Count(now.DoneRows) + " of " + text
	}
	text += fmt.Sprintf(": %s computed, %s reused", display.Count(now.DoneRows-kept-reused), display.Count(reused))
	if kept > 0 {
		text += fmt.Sprintf(", %s kept from the interrupted run", display.Count(kept))
	}
	if now.ErrorRows > 0 {
		text += fmt.Sprintf("; %s with status error", display.Count(now.ErrorRows))
	}
	return text
}

// Outcome is one line on how a sweep stands.
func Outcome(info *pb.SweepInfo) string {
	text := fmt.Sprintf("sweep %s %s, %s", info.Id, output.StateName(info.State), Summary(nil, info))
	if info.Message != "" {
		text += "; " + info.Message
	}
	return display.Clean(text)
}
