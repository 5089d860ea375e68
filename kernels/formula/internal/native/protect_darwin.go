//go:build !purego

package native

import (
	"errors"
	"os"
	"runtime"
	"sync"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// allowsUnsignedCode reports whether the process may run pages that no signature covers. It may if it is signed as
// Go's linker signs it. Under the hardened runtime, which notarisation needs, mprotect can succeed and the first
// instruction then kill the process, so that must be known beforehand.
var allowsUnsignedCode = sync.OnceValue(func() bool {
	const (
		csops           = 169 // the system call
		status          = 0   // CS_OPS_STATUS
		hardenedRuntime = 0x10000
	)
	if runtime.GOOS == "ios" {
		return false
	}
	var flags uint32
	_, _, errno := syscall.Syscall6(csops, uintptr(os.Getpid()), status, uintptr(unsafe.Pointer(&flags)), unsafe.Sizeof(flags), 0, 0)
	return errno == 0 && flags&hardenedRuntime == 0
})

// makeExecutable needs no MAP_JIT, which Apple silicon asks only of pages that are writable and executable at once.
func makeExecutable(memory []byte) error {
	if !allowsUnsignedCode() {
		return errors.New("the program's signature forbids generated code")
	}
	return unix.Mprotect(memory, unix.PROT_READ|unix.PROT_EXEC)
}
