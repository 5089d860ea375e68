package launch

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/runner/internal/access"
)

// Replacing workers and leaving no orphans are tested with the real programs, in package e2e.

func TestMain(m *testing.M) {
	if len(os.Args) > 1 && os.Args[1] == "crash" {
		fmt.Fprintf(os.Stderr, "%s cannot go on\nmore detail\n", os.Args[2])
		os.Exit(3)
	}
	m.Run()
}

func TestPoolGivesUpOnWorkersThatCannotStart(t *testing.T) {
	for want, command := range map[string][]string{
		"exit status 3: local-3 cannot go on": {os.Args[0], "crash"},
		"no-such-program":                     {t.TempDir() + "/no-such-program"},
	} {
		err := NewPool(command, access.New(access.Worker)).Run(t.Context(), 1)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "detail") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
