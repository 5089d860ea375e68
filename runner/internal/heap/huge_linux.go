package heap

import (
	"os"
	"runtime"
	"strings"
	"unsafe"

	"golang.org/x/sys/unix"
)

// adviseBlock allocates a block and drops it untouched, with the advice to back its addresses with huge pages.
// It does so only if the system waits for such advice, and reports whether it did.
func adviseBlock(bytes int) bool {
	setting, _ := os.ReadFile("/sys/kernel/mm/transparent_hugepage/enabled")
	if !strings.Contains(string(setting), "[madvise]") {
		return false
	}
	const hugePage = 2 << 20
	block := make([]byte, bytes)
	start := uintptr(unsafe.Pointer(&block[0]))
	before := start % hugePage                                                                        // or the part that is used first would have small pages
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, start-before, uintptr(bytes)+before, unix.MADV_HUGEPAGE) // only advice
	runtime.KeepAlive(block)
	return true
}
