package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/optsweep/optsweep/runner/internal/access"
	"github.com/optsweep/optsweep/runner/internal/coordinator"
)

// What run, serve and submit share.

var completeSweepFile = cobra.FixedCompletions([]string{"yaml", "yml", "json"}, cobra.ShellCompDirectiveFilterFileExt)

func freshFlag(command *cobra.Command, fresh *bool) {
	command.Flags().BoolVar(fresh, "fresh", false, "compute every task again, reusing no earlier result")
}

func leaseFlag(command *cobra.Command, lease *time.Duration) {
	command.Flags().DurationVar(lease, "lease", coordinator.DefaultLease, "how long a silent worker keeps its tasks")
}

// httpFlag adds --http, whose value is for web.Listen.
func httpFlag(command *cobra.Command, address *string) {
	addressFlag(command, address, "http", "show the live page at this address, such as localhost:8080")
}

// addressFlag adds a flag that takes what access.ParseAddress accepts.
func addressFlag(command *cobra.Command, address *string, flag, usage string) {
	command.Flags().Var((*addressValue)(address), flag, usage)
	completeFlag(command, flag)
}

type addressValue string

func (a addressValue) String() string { return string(a) }

func (addressValue) Type() string { return "HOST:PORT" }

func (a *addressValue) Set(text string) error {
	*a = addressValue(text)
	_, err := access.ParseAddress(text)
	return err
}

func checkLease(lease time.Duration) error {
	if lease < coordinator.MinLease {
		return badInput(fmt.Errorf("--lease %v: want at least %v", lease, coordinator.MinLease))
	}
	return nil
}

func checkDirectory(flag, path string) error {
	if info, err := os.Stat(path); path == "" || err == nil && !info.IsDir() || errors.Is(err, syscall.ENOTDIR) {
		return badInput(fmt.Errorf("--%s %q is not a directory", flag, path))
	} else if err != nil && slices.Contains(fileEndings, strings.ToLower(filepath.Ext(path))) {
		return badInput(fmt.Errorf("--%s %q looks like a file, but names a directory for several; if that is meant, end it with /", flag, path))
	}
	return nil
}

// fileEndings are those of the files that a user might hope to name as the output.
var fileEndings = []string{".csv", ".jsonl", ".html", ".pdf", ".png", ".svg", ".tex"}

// untilInterrupted returns a context that Ctrl-C or SIGTERM ends. A second signal ends the process.
func untilInterrupted(command *cobra.Command) (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(command.Context(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}
