//go:build unix

package program

import (
	"cmp"
	"io"
	"os"
	"os/exec"
	"syscall"
)

// tree is a program with its descendants, under a guard. A worker that is killed can clean up nothing, but the
// system closes its end of the guard's lifeline.
type tree struct {
	lifeline *os.File
	// ended is closed when all have gone, and fate then says how the program did.
	ended chan struct{}
	fate  string
}

func startTree(path string, command Command, env []string, scratch string, stdio [3]*os.File) (*tree, error) {
	self, err := ownExecutable()
	if err != nil {
		return nil, err
	}
	held, lifeline, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer held.Close()
	news, telling, err := os.Pipe()
	if err != nil {
		lifeline.Close()
		return nil, err
	}
	defer telling.Close()
	guard := &exec.Cmd{
		Path: self, Args: append([]string{guardName, scratch, path}, command.Args[1:]...), Dir: command.Dir, Env: env,
		Stdin: stdio[0], Stdout: stdio[1], Stderr: stdio[2], ExtraFiles: []*os.File{held, telling},
		// A session of its own keeps it from the terminal, and from signals to the worker's process group.
		SysProcAttr: &syscall.SysProcAttr{Setsid: true},
	}
	if err := guard.Start(); err != nil {
		lifeline.Close()
		news.Close()
		return nil, err
	}
	t := &tree{lifeline: lifeline, ended: make(chan struct{})}
	go func() {
		defer close(t.ended)
		defer news.Close()
		fate, _ := io.ReadAll(news)
		// The guard has gone, perhaps killed before its work was done. Until Wait, its id cannot be another's.
		_ = syscall.Kill(-guard.Process.Pid, syscall.SIGKILL)
		_ = guard.Wait()
		t.fate = cmp.Or(string(fate), "its guard was killed")
	}()
	return t, nil
}

func (t *tree) kill() { t.lifeline.Close() }
