package main

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/parser"
	"go/token"
	"go/types"
	"log"
	"math"
	"slices"
	"sync"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// pool holds the read-only words that the kernels refer to.
var pool []uint64

// words returns the address of a run of constants.
func words(run ...uint64) Mem {
	at := 0
	for ; at < len(pool); at++ {
		if len(pool)-at >= len(run) && slices.Equal(pool[at:at+len(run)], run) {
			break
		}
	}
	if at == len(pool) {
		pool = append(pool, run...)
	}
	return NewDataAddr(NewStaticSymbol("constants"), 8*at)
}

// maskWindow returns the address of the first zero in a run of 32 words of ones
// and 32 of zeros. A load from k words before it has k lanes set.
func maskWindow() Mem {
	return words(append(slices.Repeat([]uint64{math.MaxUint64}, lanes), make([]uint64, lanes)...)...).Offset(8 * lanes)
}

func emitConstants() {
	GLOBL("constants", RODATA|NOPTR)
	for i, w := range pool {
		DATA(8*i, U64(w))
	}
}

// scalarScope holds the constants of package scalar, so that the assembly cannot
// drift from them.
var scalarScope = sync.OnceValue(func() *types.Scope {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "../scalar/constants.go", nil, 0)
	if err != nil {
		log.Fatal(err)
	}
	pkg, err := new(types.Config).Check("scalar", files, []*ast.File{file}, nil)
	if err != nil {
		log.Fatal(err)
	}
	return pkg.Scope()
})

func named(name string) float64 {
	v, _ := constant.Float64Val(scalarScope().Lookup(name).(*types.Const).Val())
	return v
}

// coefficients returns the constants prefix0, prefix1, and so on.
func coefficients(prefix string) []float64 {
	var c []float64
	for scalarScope().Lookup(fmt.Sprint(prefix, len(c))) != nil {
		c = append(c, named(fmt.Sprint(prefix, len(c))))
	}
	return c
}
