//go:build unix

package program

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// guardName, as its first argument, turns any executable that links this package into a guard. The others are a
// directory to remove at the end, and the program with its arguments.
const guardName = "optsweep-guard"

// The descriptors that a guard gets beyond the standard three.
const (
	lifelineFd = 3
	fateFd     = 4
)

func init() {
	if len(os.Args) >= 3 && os.Args[0] == guardName {
		guard(os.Args[1], os.Args[2:])
	}
}

// guard runs a program until that ends or the lifeline closes, and then kills whatever it leaves.
func guard(scratch string, args []string) {
	syscall.CloseOnExec(lifelineFd)
	syscall.CloseOnExec(fateFd)
	fate := supervise(args)
	finish := func() {
		_ = os.RemoveAll(scratch)
		_, _ = syscall.Write(fateFd, []byte(fate))
		_ = syscall.Kill(-os.Getpid(), syscall.SIGKILL) // the group that this process leads
		os.Exit(1)
	}
	time.AfterFunc(10*time.Second, finish) // a descendant may have become another user's
	killDescendants()
	finish()
}

// supervise returns how the program ended.
func supervise(args []string) string {
	leave := make(chan os.Signal, 1)
	signal.Notify(leave, syscall.SIGTERM, syscall.SIGINT, syscall.SIGHUP)
	go func() {
		_, _ = io.Copy(io.Discard, os.NewFile(lifelineFd, "lifeline"))
		leave <- syscall.SIGHUP
	}()
	child, err := os.StartProcess(args[0], args, &os.ProcAttr{Files: []*os.File{os.Stdin, os.Stdout, os.Stderr}, Sys: becomeGuardian()})
	if errors.Is(err, syscall.ENOEXEC) || errors.Is(err, syscall.ENOENT) {
		return fmt.Sprintf("%v; a script needs a first line such as #!/usr/bin/env python3, with a Unix line end", err)
	} else if err != nil {
		return err.Error()
	}
	os.Stdin.Close() // so that the worker sees when the program closes its own
	os.Stdout.Close()
	go func() {
		<-leave
		_ = child.Kill()
	}()
	for {
		var status syscall.WaitStatus
		switch pid, err := syscall.Wait4(-1, &status, 0, nil); {
		case errors.Is(err, syscall.EINTR):
		case err != nil:
			return err.Error()
		case pid != child.Pid: // an orphan that came to us
		case status.Signaled():
			return "signal: " + status.Signal().String()
		default:
			return fmt.Sprint("exit status ", status.ExitStatus())
		}
	}
}
