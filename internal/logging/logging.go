// Package logging makes the structured log of a long-lived process.
package logging

import (
	"io"
	"log/slog"

	"github.com/spf13/pflag"

	"github.com/optsweep/optsweep/internal/display"
)

// Format is the value of --log-format. The zero value is text.
type Format struct{ json bool }

// AddFlag adds --log-format.
func (f *Format) AddFlag(flags *pflag.FlagSet) {
	flags.Var(f, "log-format", "how to write the log: text or json")
}

// Logger returns a logger that writes each event as one line, with whatever a user chose quoted.
func (f Format) Logger(w io.Writer) *slog.Logger {
	if f.json {
		return slog.New(slog.NewJSONHandler(w, nil))
	}
	return slog.New(slog.NewTextHandler(w, nil))
}

func (f Format) String() string {
	if f.json {
		return "json"
	}
	return "text"
}

// Type names the flag's value in the help.
func (Format) Type() string { return "name" }

// Set reads the flag's value.
func (f *Format) Set(name string) error {
	f.json = name == "json"
	return display.CheckChoice(name, []string{"text", "json"})
}
