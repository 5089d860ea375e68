//go:build unix

package workercli

import (
	"os"
	"os/signal"
	"syscall"
)

// notifyOfExpiry passes on the signal by which a batch system says that the worker's time is nearly up.
func notifyOfExpiry(signals chan<- os.Signal) { signal.Notify(signals, syscall.SIGUSR1) }
