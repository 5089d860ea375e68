package launch

import (
	"os/exec"
	"syscall"
)

// wakeWhenOrphaned lets even a stopped worker see that its parent has gone. Linux also sends the signal when
// merely the starting thread ends, which SIGKILL would make fatal and SIGCONT makes harmless.
func wakeWhenOrphaned(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGCONT}
}
