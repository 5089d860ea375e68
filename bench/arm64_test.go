package main

import (
	"slices"
	"strings"
	"testing"
)

func TestInstructionsAreCountedBetweenMarks(t *testing.T) {
	const listings = `IN: main.mark
0x00001000:  d65f03c0  ret

IN: runtime.memmove
0x00002000:  d503201f  nop
0x00002004:  d65f03c0  ret

IN: runtime.schedule
0x00003000:  d65f03c0  ret

IN: ` + `
0x5547475000:  d503201f  nop
0x5547475004:  d503201f  nop
0x5547475008:  d65f03c0  ret

`
	trace := func(address, function string) string {
		return "Trace 0: 0x7f4eec000100 [0000000001009331/" + address + "/00000001/00000200] " + function + "\n"
	}
	mark, move := trace("0000000000001000", "main.mark"), trace("0000000000002000", "runtime.memmove")
	schedule, formula := trace("0000000000003000", "runtime.schedule"), trace("0000005547475000", "")
	log := listings + move + mark + formula + schedule + formula + move + mark + formula + mark + move + mark
	if got := countInstructions(strings.NewReader(log)); !slices.Equal(got, []int{8, 2}) {
		t.Errorf("got %v, want 8 and 2", got)
	}
	if attempt(func() { countInstructions(strings.NewReader(mark + move)) }) == nil {
		t.Error("code of unknown length was counted")
	}
}
