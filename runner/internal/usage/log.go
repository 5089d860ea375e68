package usage

import (
	"io"
	"log/slog"

	"github.com/spf13/pflag"

	"github.com/optsweep/optsweep/internal/display"
)

// LogFormat is the value of --log-format. The zero value is text.
type LogFormat struct{ json bool }

// AddFlag adds --log-format.
func (f *LogFormat) AddFlag(flags *pflag.FlagSet) {
	flags.Var(f, "log-format", "how to write the log: text or json")
}

// Logger returns a logger that writes each event as one line, with whatever a user chose quoted.
func (f LogFormat) Logger(w io.Writer) *slog.Logger {
	if f.json {
		return slog.New(slog.NewJSONHandler(w, nil))
	}
	return slog.New(slog.NewTextHandler(w, nil))
}

func (f LogFormat) String() string {
	if f.json {
		return "json"
	}
	return "text"
}

// Type names the flag's value in the help.
func (LogFormat) Type() string { return "name" }

// Set reads the flag's value.
func (f *LogFormat) Set(name string) error {
	f.json = name == "json"
	return display.CheckChoice(name, []string{"text", "json"})
}
