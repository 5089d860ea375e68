package workercli

import (
	"os"
	"os/exec"
	"runtime"
	"slices"
	"syscall"
	"time"
)

// beganVariable carries the start of a worker's lifetime over to the process that replaces it.
const beganVariable = "OPTSWEEP_WORKER_BEGAN"

// commandLine is os.Args before a program that embeds the worker has taken its own part away.
var commandLine = slices.Clone(os.Args)

func firstStart() time.Time {
	defer os.Unsetenv(beganVariable)
	if began, err := time.Parse(time.RFC3339Nano, os.Getenv(beganVariable)); err == nil {
		return began
	}
	return time.Now()
}

// restart replaces this process by a new run of the same command, and returns only if it cannot. The process keeps
// its id, so Slurm, Docker and service managers notice nothing; except on Windows, which has no such call.
func restart(began time.Time) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	env := append(os.Environ(), beganVariable+"="+began.Format(time.RFC3339Nano))
	if runtime.GOOS != "windows" {
		return syscall.Exec(self, commandLine, env)
	}
	successor := exec.Command(self, commandLine[1:]...)
	successor.Env, successor.Stdout, successor.Stderr = env, os.Stdout, os.Stderr
	if err = successor.Start(); err == nil {
		os.Exit(0)
	}
	return err
}
