package native

import (
	"encoding/binary"
	"unsafe"

	"github.com/optsweep/optsweep/kernels/vec"
)

// An assembly is machine code in the making.
type assembly struct {
	code []byte
	err  error // why it cannot be used
}

func (a *assembly) bytes(b ...byte) { a.code = append(a.code, b...) }

func (a *assembly) word(w uint32) { a.code = binary.LittleEndian.AppendUint32(a.code, w) }

func (a *assembly) patch(at int, w uint32) { binary.LittleEndian.PutUint32(a.code[at:], w) }

// instructionsFor returns the instruction set of a Supported path, which appends to a.
func instructionsFor(path vec.Path, a *assembly) instructionSet {
	switch path {
	case vec.AVX512:
		return &x86{a, 8}
	case vec.AVX2:
		return &x86{a, 4}
	}
	return &neon{a}
}

// narrowed returns an instruction set that uses only so many lanes of its registers.
func narrowed(set instructionSet, width int) instructionSet {
	if x, ok := set.(*x86); ok {
		return &x86{x.assembly, width}
	}
	return set
}

// pages is executable memory, which is given back once nothing refers to it.
type pages struct {
	memory []byte
	kept   []any // what the code reaches by addresses that the collector does not see
}

// Install readies kernels of one path, and routines that call them, for Run. It fails where the system forbids making
// memory executable.
func Install(kernels []*Kernel, routines ...*Routine) error {
	code, kept, err := assemble(kernels, routines)
	if err != nil {
		return err
	}
	p, err := newPages(code)
	if err != nil {
		return err
	}
	p.kept = kept
	start := uintptr(unsafe.Pointer(&p.memory[0]))
	for _, k := range kernels {
		k.entry, k.pages = start+k.entry, p
	}
	for _, r := range routines {
		r.entry.address, r.entry.pages = start+r.entry.address, p
	}
	return nil
}

// assemble returns the code of the kernels and routines, and sets their entries to offsets in it.
func assemble(kernels []*Kernel, routines []*Routine) (code []byte, kept []any, err error) {
	a := &assembly{code: make([]byte, 0, 2048)}
	set := instructionsFor(kernels[0].path, a)
	for _, k := range kernels {
		set.align()
		k.entry = uintptr(len(a.code))
		k.emit(narrowed(set, k.width), a)
		k.operations, k.known, k.negated, k.literals = nil, nil, nil, nil
	}
	for _, r := range routines {
		set.align()
		r.entry.address = uintptr(len(a.code))
		kept = append(kept, r.emit(set, a)...)
		r.steps = nil
	}
	return a.code, kept, a.err
}
