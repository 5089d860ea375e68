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
)

// A pool holds the read-only words that a file's kernels refer to.
type pool []uint64

// place returns the offset in bytes of a run of words, which it adds if need be.
func (p *pool) place(run ...uint64) int {
	for at := 0; at+len(run) <= len(*p); at++ {
		if slices.Equal((*p)[at:at+len(run)], run) {
			return 8 * at
		}
	}
	*p = append(*p, run...)
	return 8 * (len(*p) - len(run))
}

// maskWindow returns the address of an array whose first n ≤ 32 words are all ones, and the rest up to 32 zero.
// It lies in a run of 32 words of ones and 32 of zeros.
func maskWindow(n integer) integer {
	run := append(slices.Repeat([]uint64{math.MaxUint64}, lanes), make([]uint64, lanes)...)
	window, back := m.constants(run, lanes), m.offset(n, 0)
	m.shiftLeft(back, 3)
	m.sub(window, back)
	return window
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
