package native

import "unsafe"

// pages is executable memory, which is given back once no Kernel refers to it.
type pages struct{ memory []byte }

// Install readies the kernels for Run. It fails where the system forbids making memory executable.
func Install(kernels []*Kernel) error {
	a := &assembler{code: make([]byte, 0, 2048)}
	for _, k := range kernels {
		a.align()
		k.entry = uintptr(len(a.code))
		k.emit(a)
		k.operations, k.known, k.literals = nil, nil, nil
	}
	p, err := newPages(a.code)
	if err != nil {
		return err
	}
	for _, k := range kernels {
		k.entry, k.pages = k.entry+uintptr(unsafe.Pointer(&p.memory[0])), p
	}
	return nil
}
