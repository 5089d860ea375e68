package main

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"runtime/debug"
	"strconv"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/optsweep/optsweep/kernels/vec"
)

var allowedCores = func() (cores []int) {
	var set unix.CPUSet
	check(unix.SchedGetaffinity(0, &set))
	for core := 0; len(cores) < set.Count(); core++ {
		if set.IsSet(core) {
			cores = append(cores, core)
		}
	}
	return cores
}()

// pinned is the number of cores in use.
var pinned = len(allowedCores)

// pin confines every thread, and so every process started from now on, to the last few cores. The first one
// usually serves the interrupts.
func pin(count int) {
	if count > len(allowedCores) {
		fail("this needs %d cores, and there are %d", count, len(allowedCores))
	}
	var set unix.CPUSet
	for _, core := range allowedCores[len(allowedCores)-count:] {
		set.Set(core)
	}
	pinned = count
	runtime.GOMAXPROCS(count)
	for _, thread := range must(os.ReadDir("/proc/self/task")) {
		if err := unix.SchedSetaffinity(must(strconv.Atoi(thread.Name())), &set); !errors.Is(err, unix.ESRCH) {
			check(err)
		}
	}
}

// forgetPeak shrinks this process and its record, from which a child's peak would start.
func forgetPeak() {
	debug.FreeOSMemory()
	check(os.WriteFile("/proc/self/clear_refs", []byte("5"), 0))
}

// peakBytes is the greatest resident size of a process or any that it waited for.
func peakBytes(ended *os.ProcessState) float64 {
	return 1024 * float64(ended.SysUsage().(*syscall.Rusage).Maxrss)
}

func describeMachine() string {
	info := string(must(os.ReadFile("/proc/cpuinfo")))
	field := func(name string) string {
		if found := regexp.MustCompile(`(?m)^` + name + `\s*: (.*)`).FindStringSubmatch(info); found != nil {
			return found[1]
		}
		return "unknown"
	}
	return fmt.Sprintf("%s (family %s, model %s), %d cores, best path `%s`, linux/%s.\n",
		field("model name"), field("cpu family"), field("model"), len(allowedCores), vec.Available()[0], runtime.GOARCH)
}
