package native

import (
	"encoding/binary"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/arch/arm64/arm64asm"

	"github.com/optsweep/optsweep/kernels/vec"
)

// These tests only read the code, so they run on any processor.

func disassemble(t *testing.T, code []byte) (lines []string) {
	t.Helper()
	for ; len(code) > 0; code = code[4:] {
		instruction, err := arm64asm.Decode(code)
		if err != nil {
			t.Fatalf("%#x: %v", binary.LittleEndian.Uint32(code), err)
		}
		lines = append(lines, strings.TrimSpace(arm64asm.GNUSyntax(instruction)))
	}
	return lines
}

func wantAssembly(t *testing.T, want string, emit func(a *neon)) {
	t.Helper()
	a := &neon{&assembly{}}
	emit(a)
	if got := strings.Join(disassemble(t, a.code), "; "); got != want {
		t.Errorf("the code reads %q, want %q", got, want)
	}
}

func TestNEONOperations(t *testing.T) {
	const three, two = " v30.2d, v17.2d, v5.2d", " v30.2d, v5.2d"
	const bytes, swapped = " v30.16b, v17.16b, v5.16b", " v30.2d, v5.2d, v17.2d"
	for op, want := range map[opcode][2]string{
		add: {"fadd" + three, "fadd d30, d17, d5"}, subtract: {"fsub" + three, "fsub d30, d17, d5"},
		multiply: {"fmul" + three, "fmul d30, d17, d5"}, divide: {"fdiv" + three, "fdiv d30, d17, d5"},
		minimum: {"fmin" + three, "fmin d30, d17, d5"}, maximum: {"fmax" + three, "fmax d30, d17, d5"},
		and: {"and" + bytes}, andNot: {"bic v30.16b, v5.16b, v17.16b"}, or: {"orr" + bytes}, xor: {"eor" + bytes},
		equal: {"fcmeq" + three}, less: {"fcmgt" + swapped}, lessOrEqual: {"fcmge" + swapped},
		negate: {"fneg" + two}, absolute: {"fabs" + two},
		floor: {"frintm" + two, "frintm d30, d5"}, squareRoot: {"fsqrt" + two, "fsqrt d30, d5"},
		shiftIn: {"ext" + bytes + ", #8"}, evenLanes: {"uzp1" + three}, oddLanes: {"uzp2" + three},
		zipLower: {"zip1" + three}, zipUpper: {"zip2" + three},
	} {
		first := byte(17)
		if op >= negate && op <= squareRoot {
			first = 0
		}
		wantAssembly(t, want[0], func(a *neon) { a.compute(2, op, 30, first, register(5)) })
		if want[1] != "" {
			wantAssembly(t, want[1], func(a *neon) { a.compute(1, op, 30, first, register(5)) })
		}
	}
}

// Each form of address is tried on both sides of the end of its range.
func TestNEONImmediates(t *testing.T) {
	const minus = "mov x17, #%#x; movk x17, #0xffff, lsl #16; movk x17, #0xffff, lsl #32; movk x17, #0xffff, lsl #48; "
	for offset, want := range map[int]string{
		248: "ldur q9, [x8,#248]", 256: "ldr q9, [x8,#256]", 264: "mov x17, #0x108; ldr q9, [x8,x17]",
		65520: "ldr q9, [x8,#65520]", 65536: "mov x17, #0x0; movk x17, #0x1, lsl #16; ldr q9, [x8,x17]",
		-256: "ldur q9, [x8,#-256]", -264: fmt.Sprintf(minus, 0xfef8) + "ldr q9, [x8,x17]",
	} {
		wantAssembly(t, want, func(a *neon) { a.load(2, 9, at(8, offset)) })
	}
	for offset, want := range map[int]string{
		32760: "str d9, [x8,#32760]", 32768: "mov x17, #0x8000; str d9, [x8,x17]", -8: "stur d9, [x8,#-8]",
	} {
		wantAssembly(t, want, func(a *neon) { a.store(1, 9, at(8, offset)) })
	}
	for offset, want := range map[int]string{
		4095: "add x0, x8, #0xfff", 4096: "mov x17, #0x1000; add x0, x8, x17",
		-4095: "sub x0, x8, #0xfff", -4096: fmt.Sprintf(minus, 0xf000) + "add x0, x8, x17",
	} {
		wantAssembly(t, want, func(a *neon) { a.loadAddress(0, at(8, offset)) })
	}
	wantAssembly(t, "add x16, x8, x1, lsl #2; ldr x0, [x16,#8]", func(a *neon) { a.loadInteger(0, at(8, 8).plus(1, 4)) })
	wantAssembly(t, "and x2, x6, #0xffffffffffffffc0", func(a *neon) { a.andInteger(2, 6, -64) })
	wantAssembly(t, "and x15, x1, #0xff", func(a *neon) { a.andInteger(15, 1, 255) })
}

func TestNEONRefusesABranchOutOfReach(t *testing.T) {
	for target, fits := range map[int]bool{1 << 20: true, 1<<20 + 4: false, -1<<20 + 4: true, -1 << 20: false} {
		a := &neon{&assembly{}}
		a.jump(ifLess, 1, 2)(target)
		if (a.err == nil) != fits {
			t.Errorf("a branch from 4 to %d gives the error %v", target, a.err)
		}
	}
}

// An emulator would not mind R18, which macOS clears at any time, nor would a test see a fused multiplication that
// happened to round alike.
func TestNEONLeavesReservedRegistersAlone(t *testing.T) {
	k, r := crowded(vec.NEON, 20, 4099, 40), NewRoutine(nil)
	r.Loop(5000, 512, []Call{{Kernel: k, Streams: []Stream{{Stride: 1}}}})
	code, _, err := assemble([]*Kernel{k}, []*Routine{r})
	if err != nil {
		t.Fatal(err)
	}
	forbidden := regexp.MustCompile(`\b([xw](18|26|27|28|29)|w?sp|fn?m(la|ls|add|sub))\b`)
	lines := disassemble(t, code)
	for _, line := range lines {
		if forbidden.MatchString(line) {
			t.Fatalf("the code has %q", line)
		}
	}
	if !strings.Contains(strings.Join(lines, "\n"), "[x24") {
		t.Error("the kernel does not use the last of the streams' registers, so the test shows little")
	}
}
