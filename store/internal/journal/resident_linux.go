package journal

import (
	bolt "go.etcd.io/bbolt"
	"golang.org/x/sys/unix"
)

// dropPages takes the file's pages out of the process's resident set. They stay in the page cache, and the mapping
// stays valid. It cannot move while a transaction is open.
func dropPages(tx *bolt.Tx) {
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, tx.DB().Info().Data, uintptr(tx.Size()), unix.MADV_DONTNEED) // only advice
}
