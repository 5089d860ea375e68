//go:build !purego

package native

import (
	"sync"

	"golang.org/x/sys/unix"
)

// The commands of membarrier(2) that have all the process's running threads discard the instructions they have fetched.
const (
	membarrierSyncCore         = 1 << 5
	membarrierRegisterSyncCore = 1 << 6
)

var hasMembarrier = sync.OnceValue(func() bool {
	_, _, errno := unix.Syscall(unix.SYS_MEMBARRIER, membarrierRegisterSyncCore, 0, 0)
	return errno == 0
})

// makeExecutable also has the other cores flush their pipelines, as the architecture asks of a core that is to run
// what another wrote. A goroutine may move to any of them, and the address may once have held other code. Without
// membarrier, the code is as safe as that of a library which one thread loads and another calls.
func makeExecutable(memory []byte) error {
	if err := unix.Mprotect(memory, unix.PROT_READ|unix.PROT_EXEC); err != nil {
		return err
	}
	if hasMembarrier() {
		if _, _, errno := unix.Syscall(unix.SYS_MEMBARRIER, membarrierSyncCore, 0, 0); errno != 0 {
			return errno
		}
	}
	return nil
}
