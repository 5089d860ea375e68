package worker

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/runner/internal/execute"
	"github.com/optsweep/optsweep/runner/internal/program"
)

// Solving returns the description of a worker that runs this build's kernels. The caller adds Access and Log.
func Solving(name string, slots int, limit MemoryLimit, programs ...program.Command) Config {
	return Config{
		Name: name, Slots: slots, NumericalVersion: minimize.NumericalVersion, Abilities: Programs(programs).Abilities(),
		NewExecutor: func() Executor {
			return execute.New(execute.Config{Worker: name, MemoryLimit: int64(limit), Programs: programs, OneGoroutine: true})
		},
	}
}

// MemoryLimit is the number of bytes past which a task is skipped. A pointer to it is a command-line flag.
type MemoryLimit int64

var units = map[string]float64{
	"kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12, "kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30, "tib": 1 << 40,
}

// AddFlag declares m as --memory-limit.
func (m *MemoryLimit) AddFlag(flags *pflag.FlagSet) {
	*m = minimize.DefaultMemoryLimit
	flags.Var(m, "memory-limit", "skip a task whose solver needs more than this")
}

// Set reads a size such as 500MB or 1.5GiB.
func (m *MemoryLimit) Set(text string) error {
	lower := strings.ToLower(text)
	number := strings.TrimRight(lower, "kmgtib")
	count, _ := strconv.ParseFloat(strings.TrimSpace(number), 64)
	bytes := math.Round(count * units[lower[len(number):]])
	if !(bytes >= 1 && bytes <= 1e18) {
		return errors.New("want a size with its unit, such as 500MB or 16GB")
	}
	*m = MemoryLimit(bytes)
	return nil
}

func (m *MemoryLimit) String() string {
	return strconv.FormatFloat(float64(*m)/1e9, 'f', -1, 64) + "GB"
}

// Type names the flag's value in help.
func (*MemoryLimit) Type() string { return "size" }
