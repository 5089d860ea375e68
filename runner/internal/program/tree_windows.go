package program

import (
	"errors"
	"os"
	"os/exec"
	"sync"
	"syscall"
	"unsafe"

	"golang.org/x/sys/windows"
)

// tree is a program with its descendants. They are in a job object, and die when its one handle closes, as it does
// when this process ends in any way.
type tree struct {
	kill func()
	// ended is closed when the program has gone, and fate then says how.
	ended chan struct{}
	fate  string
}

var resumeProcess = windows.NewLazySystemDLL("ntdll.dll").NewProc("NtResumeProcess")

func startTree(path string, command Command, env []string, _ string, stdio [3]*os.File) (*tree, error) {
	job, err := windows.CreateJobObject(nil, nil)
	if err != nil {
		return nil, err
	}
	t := &tree{kill: sync.OnceFunc(func() { _ = windows.CloseHandle(job) }), ended: make(chan struct{})}
	cmd := &exec.Cmd{
		Path: path, Args: command.Args, Dir: command.Dir, Env: env, Stdin: stdio[0], Stdout: stdio[1], Stderr: stdio[2],
		// Suspended, it cannot start a child before it is in the job. A group of its own spares it Ctrl-C.
		SysProcAttr: &syscall.SysProcAttr{CreationFlags: windows.CREATE_SUSPENDED | windows.CREATE_NEW_PROCESS_GROUP},
	}
	if err := cmd.Start(); err != nil {
		t.kill()
		return nil, err
	}
	if err := confine(job, cmd.Process.Pid); err != nil {
		t.kill()
		return nil, errors.Join(err, cmd.Process.Kill(), cmd.Process.Release())
	}
	go func() {
		_ = cmd.Wait() // the state says the same
		t.fate = cmd.ProcessState.String()
		t.kill()
		close(t.ended)
	}()
	return t, nil
}

// confine puts a suspended process in the job, and lets it run.
func confine(job windows.Handle, pid int) error {
	var limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	limits.BasicLimitInformation.LimitFlags = windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
	if _, err := windows.SetInformationJobObject(job, windows.JobObjectExtendedLimitInformation,
		uintptr(unsafe.Pointer(&limits)), uint32(unsafe.Sizeof(limits))); err != nil {
		return err
	}
	process, err := windows.OpenProcess(windows.PROCESS_SET_QUOTA|windows.PROCESS_TERMINATE|windows.PROCESS_SUSPEND_RESUME, false, uint32(pid))
	if err != nil {
		return err
	}
	defer windows.CloseHandle(process)
	if err := windows.AssignProcessToJobObject(job, process); err != nil {
		return err
	}
	if status, _, _ := resumeProcess.Call(uintptr(process)); status != 0 {
		return windows.NTStatus(status)
	}
	return nil
}
