package journal

import (
	"errors"
	"strings"
	"syscall"
	"testing"
)

// bbolt passes on flock's error bare: ENOSYS on Lustre without its flock option, ENOLCK on NFS without a lock daemon.
func TestFileSystemWithoutLocksIsNamed(t *testing.T) {
	for _, errno := range []syscall.Errno{syscall.ENOSYS, syscall.ENOLCK, syscall.EOPNOTSUPP} {
		err := openingError("/scratch/study", errno)
		if errors.Is(err, ErrDamaged) || !strings.Contains(err.Error(), "/scratch/study cannot lock") || !strings.Contains(err.Error(), "local disk") {
			t.Errorf("%v: got %q", errno, err)
		}
	}
	if err := openingError("/scratch/study", syscall.EACCES); !errors.Is(err, syscall.EACCES) || strings.Contains(err.Error(), "lock") {
		t.Errorf("got %q", err)
	}
}
