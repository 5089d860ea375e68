package progress

import (
	"os"
	"testing"

	"golang.org/x/sys/unix"
)

func TestATerminalWithoutASizeGetsLines(t *testing.T) {
	terminal, err := os.OpenFile("/dev/ptmx", os.O_RDWR, 0)
	if err != nil {
		t.Skip("needs a pseudo-terminal:", err)
	}
	defer terminal.Close()
	t.Setenv("TERM", "xterm")
	for size, want := range map[unix.Winsize]bool{{}: false, {Col: 80}: false, {Col: 80, Row: 24}: true} {
		if err := unix.IoctlSetWinsize(int(terminal.Fd()), unix.TIOCSWINSZ, &size); err != nil {
			t.Fatal(err)
		}
		if got := canDraw(terminal); got != want {
			t.Errorf("%d by %d: canDraw = %v, want %v", size.Col, size.Row, got, want)
		}
	}
}
