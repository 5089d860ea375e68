// Command asmgen writes the AVX-512, AVX2 and NEON assembly of the kernels. Run it with "go generate ./kernels/...".
// It is a module of its own so that optsweep does not depend on avo.
//
// Each kernel is written once, as arithmetic on a [block] of registers. The block turns that into calls to a
// [machine], of which there are two: the files x86*.go, on avo, and the files arm64*.go.
package main

import (
	"log"
	"os"
	"path/filepath"
)

// packages lists the functions that describe each package's kernels.
var packages = map[string][]func(){
	"vec":    {elementwise, reductions, strides, elementary},
	"secant": {symmetricPass, rotate},
	"factor": {subtractProducts},
	"ldl":    {frontal},
	"gram":   {addTile},
	"fused":  {steps, slope, rowPasses, twoLoops},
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
