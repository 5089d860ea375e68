// Package output turns a sweep's rows into files and tables, one row at a time, and prints their ranking.
// The analysis is the public package of the same name. The packages below this one read results back and write for papers.
package output

import (
	"io"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// The files that a run or a report leaves in its directory.
const (
	CSVFile   = "results.csv"
	JSONLFile = "results.jsonl"
	PageFile  = "report.html"
)

// Format is a way to write rows. A pointer to it can be a command-line flag.
type Format string

// The formats.
const (
	Table Format = "table"
	CSV   Format = "csv"
	JSONL Format = "jsonl"
)

// Formats returns the names of the formats.
func Formats() []string { return []string{string(Table), string(CSV), string(JSONL)} }

func (f *Format) String() string { return string(*f) }

// Type names the flag's value in help.
func (f *Format) Type() string { return "format" }

// Set chooses a format by name.
func (f *Format) Set(name string) error {
	if err := display.CheckChoice(name, Formats()); err != nil {
		return err
	}
	*f = Format(name)
	return nil
}

// Writer writes rows in the order given, holding only a few at a time.
type Writer interface {
	Write(row *optsweepv1.Row) error
	// Flush passes on all that is held. It must come last, and may also come between rows.
	Flush() error
}

// NewWriter returns a Writer for the format. The zero Format is Table.
func NewWriter(w io.Writer, format Format) Writer {
	switch format {
	case CSV:
		return newCSVWriter(w)
	case JSONL:
		return newJSONLWriter(w)
	default:
		return newTableWriter(w)
	}
}

// StatusName returns the name that users know a status by, such as "iteration_limit".
func StatusName(status optsweepv1.Status) string {
	return strings.ToLower(strings.TrimPrefix(status.String(), "STATUS_"))
}
