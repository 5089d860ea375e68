package launch

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/signal"

	"github.com/optsweep/optsweep/runner/internal/access"
)

// Attach ties this process to the Pool that started it, and returns its way to the coordinator. From then on
// the process exits as soon as its parent does, however that ends and whatever task is running: the system
// closes the parent's end of standard input.
func Attach() (access.Access, error) {
	// Ctrl-C reaches the whole process group, and what happens next is for the parent to decide.
	signal.Ignore(os.Interrupt)
	lifeline := bufio.NewReader(os.Stdin)
	line, _ := lifeline.ReadSlice('\n')
	a, err := access.Parse(line, access.Worker)
	if err != nil {
		return a, fmt.Errorf("only `coordinator run` can start this command: standard input: %w", err)
	}
	go func() {
		_, _ = io.Copy(io.Discard, lifeline)
		a.RemoveSocket() // a parent that was killed could not
		os.Exit(1)
	}()
	return a, nil
}
