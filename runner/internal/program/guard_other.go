//go:build unix && !linux

package program

import (
	"os"
	"syscall"
)

// Here a guard can reach only the descendants that stay in its process group.

func ownExecutable() (string, error)       { return os.Executable() }
func becomeGuardian() *syscall.SysProcAttr { return nil }
func killDescendants()                     {}
