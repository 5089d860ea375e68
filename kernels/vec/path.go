package vec

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/kernels/internal/simd"
)

// A Path is one implementation of the package's functions. All paths give the
// same results; they differ only in speed.
//
// The environment variable OPTSWEEP_SIMD, set to the name of a path, selects
// that path at start-up in place of the fastest.
type Path int32

// The paths.
const (
	Off    Path = iota // pure Go
	AVX2               // 256-bit vectors, on amd64
	AVX512             // 512-bit vectors, on amd64 with AVX-512 F, DQ and VL
	NEON               // 128-bit vectors, on arm64
)

const envName = "OPTSWEEP_SIMD"

// Below shortestSIMD elements a Go loop is faster than a call into assembly.
const shortestSIMD = 8

var envErr error

func init() {
	var p Path
	p, envErr = choose(os.Getenv(envName), Available())
	simd.Path.Store(int32(p))
}

// String returns "avx512", "avx2", "neon" or "off".
func (p Path) String() string {
	switch p {
	case Off:
		return "off"
	case AVX2:
		return "avx2"
	case AVX512:
		return "avx512"
	case NEON:
		return "neon"
	}
	return fmt.Sprintf("Path(%d)", int32(p))
}

// Active returns the path in use.
func Active() Path { return Path(simd.Path.Load()) }

// Available returns the paths that this build can run on this processor,
// fastest first. The last is always [Off].
func Available() []Path { return append(simdPaths(), Off) }

// Use switches the whole process to path p, or fails if p is not available. It
// is safe to call while other goroutines compute.
func Use(p Path) error {
	if err := checkAvailable(p, Available()); err != nil {
		return err
	}
	simd.Path.Store(int32(p))
	return nil
}

// EnvError returns an error if OPTSWEEP_SIMD named an unknown or unavailable path
// at start-up. The package then runs on the fastest path, so a program that
// honours the variable should check this before it starts work.
func EnvError() error { return envErr }

// choose returns the path called name, or else the fastest.
func choose(name string, available []Path) (Path, error) {
	if name == "" {
		return available[0], nil
	}
	for _, p := range []Path{AVX512, AVX2, NEON, Off} {
		if name != p.String() {
			continue
		}
		if err := checkAvailable(p, available); err != nil {
			return available[0], fmt.Errorf("%s=%s: %w", envName, name, err)
		}
		return p, nil
	}
	return available[0], fmt.Errorf("%s=%q: want avx512, avx2, neon or off", envName, name)
}

func checkAvailable(p Path, available []Path) error {
	if slices.Contains(available, p) {
		return nil
	}
	names := make([]string, len(available))
	for i, a := range available {
		names[i] = a.String()
	}
	return fmt.Errorf("this processor or build cannot run %v; it has %s", p, strings.Join(names, ", "))
}

// useSIMD reports whether cheap work on n elements runs in assembly.
func useSIMD(n int) bool { return n >= shortestSIMD && simd.On() }
