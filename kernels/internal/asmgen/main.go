// Command asmgen writes the AVX-512 and AVX2 assembly of the kernels. Run it
// with "go generate ./kernels/...". It is a module of its own so that optsweep
// does not depend on avo.
//
// Each kernel is written once, as arithmetic on a [block] of registers, and
// emitted for both instruction sets.
package main

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/reg"
)

// An isa is an instruction set, named by the float64s in its widest register.
type isa int

const (
	avx2   isa = 4
	avx512 isa = 8
)

func (s isa) String() string { return pick(s, "AVX512", "AVX2") }

func pick[T any](s isa, wide, narrow T) T {
	if s == avx512 {
		return wide
	}
	return narrow
}

var packages = map[string][]func(isa){
	"vec":    {elementwise, reductions, strides, elementary},
	"secant": {symmetricPass, rotate},
	"factor": {subtractProducts},
	"ldl":    {frontal},
	"gram":   {addTile},
	"fused":  {steps, rowPasses},
}

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 || packages[filepath.Base(os.Args[1])] == nil {
		log.Fatal("usage: asmgen PACKAGE-DIRECTORY")
	}
	if err := generate(os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

// function starts a kernel, whose name gets the instruction set as a suffix.
func function(s isa, name, signature string) {
	TEXT(name+s.String(), NOSPLIT, "func"+signature)
	Pragma("noescape")
}

func param(name string) reg.Register { return Load(Param(name), GP64()) }

func finish() {
	VZEROUPPER()
	RET()
}

var labels int

func newLabel(name string) string {
	labels++
	return fmt.Sprint(name, labels)
}
