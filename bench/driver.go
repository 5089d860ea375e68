package main

import (
	"bufio"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
)

// A driver is one of the C++ programs in native/, each of which times a peer on request; see native/driver.h.
type driver struct {
	source string
	needs  []debianPackage
	flags  []string
}

// withoutAVX512 is the driver as a processor with AVX2 alone would have it.
func (d *driver) withoutAVX512() *driver {
	if !hasAVX512 {
		return d
	}
	return &driver{d.source, d.needs, append(slices.Clone(d.flags), "-mno-avx512f")}
}

func buildDrivers(chosen []comparison) map[*driver]string {
	var all []*driver
	for _, c := range chosen {
		for _, d := range c.drivers {
			if !slices.Contains(all, d) {
				all = append(all, d)
			}
		}
	}
	paths, errs := make([]string, len(all)), make([]error, len(all))
	var builds sync.WaitGroup
	for i, d := range all {
		builds.Go(func() { errs[i] = attempt(func() { paths[i] = d.build() }) })
	}
	builds.Wait()
	check(errors.Join(errs...))
	binaries := map[*driver]string{}
	for i, d := range all {
		binaries[d] = paths[i]
	}
	return binaries
}

// build keeps the program in the user's cache, under a hash of all that the compiler sees.
func (d *driver) build() string {
	args := []string{"-std=c++17", "-O3", "-march=native", "-DNDEBUG", "-fopenmp-simd", eigenFlag, filepath.Join("native", d.source)}
	if hasAVX512 {
		args = append(args, "-mprefer-vector-width=512")
	}
	args = append(args, d.flags...)
	seen := output(exec.Command("g++", append(args, "-E", "-dD")...))
	dir := filepath.Join(must(os.UserCacheDir()), "optsweep-bench")
	path := filepath.Join(dir, fmt.Sprintf("%x", sha256.Sum256(fmt.Append(nil, args, seen))))
	if _, err := os.Stat(path); err != nil {
		check(os.MkdirAll(dir, 0o755))
		unfinished := fmt.Sprint(path, ".", os.Getpid())
		output(exec.Command("g++", append(args, "-o", unfinished)...))
		check(os.Rename(unfinished, path))
	}
	return path
}

// A process is a driver at work. It lasts until its comparison ends.
type process struct {
	cmd      *exec.Cmd
	requests io.WriteCloser
	replies  *bufio.Reader
}

// start runs a driver that the comparison has listed. A nil env is the command's own.
func (s *session) start(d *driver, env []string) *process {
	cmd := exec.Command(s.binaries[d])
	cmd.Env = env
	return s.serve(cmd)
}

// serve starts a program that answers requests as the drivers do.
func (s *session) serve(cmd *exec.Cmd) *process {
	cmd.Stderr = os.Stderr
	p := &process{cmd, must(cmd.StdinPipe()), bufio.NewReader(must(cmd.StdoutPipe()))}
	check(cmd.Start())
	s.running = append(s.running, p)
	return p
}

func (s *session) stopDrivers() {
	for _, p := range s.running {
		p.requests.Close()
		_ = p.cmd.Wait() // a crash has already shown as a missing reply
	}
	s.running = nil
}

// contestant times the request: the name of the work, n, and what else the driver reads.
func (p *process) contestant(name string, request ...any) contestant {
	return contestant{name: name, run: func(repeats int) (seconds float64, o outcome) {
		fmt.Fprintln(p.requests, append([]any{repeats}, request...)...)
		if _, err := fmt.Fscanln(p.replies, &seconds, &o.units, &o.answer); err != nil {
			fail("%s gave no reply to %v: %w", name, request, err)
		}
		return seconds, o
	}}
}
