//go:build !linux

package launch

import "os/exec"

// wakeWhenOrphaned has no means here: a stopped worker exits when it is next continued.
func wakeWhenOrphaned(*exec.Cmd) {}
