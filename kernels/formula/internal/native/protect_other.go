//go:build amd64 && unix && !darwin && !purego

package native

import "golang.org/x/sys/unix"

func makeExecutable(memory []byte) error { return unix.Mprotect(memory, unix.PROT_READ|unix.PROT_EXEC) }
