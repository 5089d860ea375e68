package main

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/arch/arm64/arm64asm"
)

// write saves the assembly.
func (c *arm64) write(dir string) error {
	text := []byte(assemblyHeader)
	for _, f := range c.functions {
		if err := f.allocate(); err != nil {
			return err
		}
		text = append(text, f.opening()...)
		for _, i := range f.code {
			line, err := f.line(i)
			if err != nil {
				return err
			}
			text = append(text, line...)
		}
	}
	if len(c.pool) > 0 {
		text = append(text, '\n')
		for i, w := range c.pool {
			text = fmt.Appendf(text, "DATA constants<>+%d(SB)/8, $0x%016x\n", 8*i, w)
		}
		text = fmt.Appendf(text, "GLOBL constants<>(SB), RODATA|NOPTR, $%d\n", 8*len(c.pool))
	}
	return os.WriteFile(filepath.Join(dir, "simd_arm64.s"), text, 0o644)
}

func (f *armFunction) opening() string {
	// The linker allows a function about 800 bytes of stack without a check for room.
	const mostUnchecked = 512
	flags, size := "NOSPLIT, ", 0
	if f.frameBytes > 0 {
		size = (f.frameBytes + armLocals + 15) &^ 15
	}
	if size > mostUnchecked {
		flags = ""
	}
	return f.header(flags, size)
}

// line returns an instruction's text, which is empty if it is not needed. An instruction that is given by its bits
// must read as its comment to a disassembler.
func (f *armFunction) line(i *armInstruction) (string, error) {
	if i.label != "" {
		if slices.ContainsFunc(f.code, func(branch *armInstruction) bool { return branch.target == i.label }) {
			return "\n" + i.label + ":\n", nil
		}
		return "", nil
	}
	registers := i.registers()
	if i.omitted || i.format == armCopy && registers[0].number == registers[1].number {
		return "", nil
	}
	text := fmt.Sprintf(i.format, i.operands...)
	if i.word == 0 {
		return "\t" + text + "\n", nil
	}
	word := i.word
	for k, r := range registers {
		word |= uint32(r.number) << []int{0, 5, 16}[k]
	}
	decoded, err := arm64asm.Decode(binary.LittleEndian.AppendUint32(nil, word))
	if err != nil {
		return "", fmt.Errorf("%s: %#08x, meant as %q: %w", f.name, word, text, err)
	}
	if got := strings.TrimSpace(arm64asm.GNUSyntax(decoded)); got != text {
		return "", fmt.Errorf("%s: %#08x is %q, not %q", f.name, word, got, text)
	}
	return fmt.Sprintf("\tWORD $0x%08x // %s\n", word, text), nil
}
