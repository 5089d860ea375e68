package main

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
)

// A debianPackage is something that a comparison needs, with a test that works on any distribution.
type debianPackage struct {
	name    string
	present func() bool
}

var (
	compiler = debianPackage{"g++", func() bool { return exec.Command("g++", "--version").Run() == nil }}
	scipy    = debianPackage{"python3-scipy", func() bool { return pythonWithSciPy() != "" }}
)

const eigenFlag = "-I/usr/include/eigen3"

func headerPackage(name, header string) debianPackage {
	return debianPackage{name, func() bool {
		probe := exec.Command("g++", eigenFlag, "-E", "-x", "c++", "-")
		probe.Stdin = strings.NewReader("#if !__has_include(<" + header + ">)\n#error\n#endif\n")
		return probe.Run() == nil
	}}
}

var pythonWithSciPy = sync.OnceValue(func() string {
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		if exec.Command(python, "-c", "import scipy").Run() == nil {
			return python
		}
	}
	return ""
})

// python returns a command that has SciPy, on one thread of OpenBLAS's widest kernel.
func python(args ...string) *exec.Cmd {
	cmd := exec.Command(pythonWithSciPy(), args...)
	cmd.Env = blasEnvironment(blasKernels()[0].name)
	return cmd
}

// blasEnvironment drops whatever the machine's own environment tells OpenBLAS, which may hold it to a slow kernel.
func blasEnvironment(kernel string) []string {
	env := slices.DeleteFunc(os.Environ(), func(setting string) bool { return strings.HasPrefix(setting, "OPENBLAS_") })
	if kernel != "" {
		env = append(env, "OPENBLAS_CORETYPE="+kernel)
	}
	return append(env, "OPENBLAS_NUM_THREADS=1")
}

type blasKernel struct {
	name string
	wide bool
}

// blasKernels lists the kernels worth racing, widest first. OpenBLAS's own choice is not enough: on a processor
// newer than itself it falls back to an old one.
func blasKernels() []blasKernel {
	narrow := []blasKernel{{name: "Haswell"}, {name: "Zen"}}
	switch {
	case hasAVX512:
		return append([]blasKernel{{"SkylakeX", true}}, narrow...)
	case hasAVX2:
		return narrow
	}
	return []blasKernel{{}}
}

func requirePackages(chosen []comparison) {
	var checked, missing []string
	for _, c := range chosen {
		needs := slices.Clone(c.needs)
		for _, d := range c.drivers {
			needs = append(append(needs, compiler), d.needs...)
		}
		for _, p := range needs {
			if !slices.Contains(checked, p.name) && !p.present() {
				missing = append(missing, p.name)
			}
			checked = append(checked, p.name)
		}
	}
	if missing != nil {
		fail("some peers are missing. On Debian:\n\tapt-get install %s", strings.Join(missing, " "))
	}
}
