package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
)

// write saves the assembly and its declarations.
func (c *x86) write(dir string) error {
	build.ConstraintExpr("!purego")
	build.GLOBL("constants", build.RODATA|build.NOPTR)
	for i, w := range c.pool {
		build.DATA(8*i, operand.U64(w))
	}
	path, declarations := filepath.Join(dir, "simd_amd64.s"), filepath.Join(dir, "simd_amd64.go")
	if err := errors.Join(flag.Set("pkg", filepath.Base(dir)), flag.Set("out", path), flag.Set("stubs", declarations)); err != nil {
		return err
	}
	build.Generate()

	written, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	text := string(written)
	if err := checkAVX2(text); err != nil {
		return err
	}
	for _, k := range kernels {
		text += x86Entry(k, strings.Contains(text, "·"+k.name+"AVX512("))
	}
	return os.WriteFile(path, []byte(text), 0o644)
}

// longestWide holds the kernels that leave vectors above some length to AVX2. Beyond the first cache, 256-bit loads
// stream two vectors about a seventh faster.
var longestWide = map[string]int{"dot": 4096}

// x86Entry returns the function that Go calls, which jumps to the code for the path in use. avo cannot write such a jump.
func x86Entry(k kernel, hasAVX512 bool) string {
	const path, pathAVX512 = "github·com∕optsweep∕optsweep∕kernels∕internal∕simd·Path(SB)", 2
	signature := parseSignature(k.signature)
	text := fmt.Sprintf("\nTEXT ·%sSIMD(SB), NOSPLIT, $0-%d\n", k.name, signature.Bytes())
	if longest, ok := longestWide[k.name]; ok {
		text += fmt.Sprintf("\tCMPQ %s, $%d\n\tJGT  narrow\n", slot(signature.Params().Lookup("n")).Asm(), longest)
	}
	if hasAVX512 {
		text += fmt.Sprintf("\tCMPL %s, $%d\n\tJNE  narrow\n\tJMP  ·%sAVX512(SB)\n\nnarrow:\n", path, pathAVX512, k.name)
	}
	return text + fmt.Sprintf("\tJMP ·%sAVX2(SB)\n", k.name)
}

// parseSignature lays out a kernel's parameters and results, which is the same on amd64 and arm64.
func parseSignature(text string) *gotypes.Signature {
	signature, err := gotypes.ParseSignature("func" + text)
	if err != nil {
		panic(err)
	}
	return signature
}

// checkAVX2 fails if an AVX2 kernel needs AVX-512. avo hands out registers 16 to
// 31 when it runs short, and tests on an AVX-512 machine would not notice.
func checkAVX2(assembly string) error {
	wide := regexp.MustCompile(`AVX512\w*|BMI2|\b([ZK]\d+|[XY](1[6-9]|[23]\d))\b`)
	for _, kernel := range strings.Split(assembly, "// func ")[1:] {
		name, _, _ := strings.Cut(kernel, "(")
		if found := wide.FindString(kernel); found != "" && strings.HasSuffix(name, "AVX2") {
			return fmt.Errorf("%s uses %s", name, found)
		}
	}
	return nil
}
