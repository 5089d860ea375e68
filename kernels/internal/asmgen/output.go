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
)

// generate writes a package's assembly, its Go declarations, and the stubs that
// let the same dispatch code compile where there is no assembly.
func generate(dir string) error {
	name := filepath.Base(dir)
	build.ConstraintExpr("!purego")
	for _, family := range packages[name] {
		family(avx512)
		family(avx2)
	}
	emitConstants()

	assembly, declarations := filepath.Join(dir, "simd_amd64.s"), filepath.Join(dir, "simd_amd64.go")
	if err := errors.Join(flag.Set("pkg", name), flag.Set("out", assembly), flag.Set("stubs", declarations)); err != nil {
		return err
	}
	build.Generate()
	return errors.Join(checkAVX2(assembly), addEntries(assembly, declarations), writeStubs(filepath.Join(dir, "simd_other.go"), declarations))
}

func writeStubs(path, declarations string) error {
	text, err := os.ReadFile(declarations)
	if err != nil {
		return err
	}
	stubs := strings.Replace(string(text), "!purego", "!amd64 || purego", 1)
	stubs = regexp.MustCompile(`\n//go:noescape\n.*AVX.*\n`).ReplaceAllString(stubs, "")
	stubs = regexp.MustCompile(`//go:noescape\n(.*)`).ReplaceAllString(stubs, "$1 {\n\tpanic(\"unreachable\")\n}")
	return os.WriteFile(path, []byte(stubs), 0o644)
}

// checkAVX2 fails if an AVX2 kernel needs AVX-512. avo hands out registers 16 to
// 31 when it runs short, and tests on an AVX-512 machine would not notice.
func checkAVX2(path string) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	wide := regexp.MustCompile(`AVX512\w*|BMI2|\b([ZK]\d+|[XY](1[6-9]|[23]\d))\b`)
	for _, kernel := range strings.Split(string(text), "// func ")[1:] {
		name, _, _ := strings.Cut(kernel, "(")
		if found := wide.FindString(kernel); found != "" && strings.HasSuffix(name, avx2.String()) {
			return fmt.Errorf("%s uses %s", name, found)
		}
	}
	return nil
}

// addEntries gives each kernel an entry point, which jumps to the code for the path in use.
func addEntries(assembly, declarations string) error {
	code, err1 := os.ReadFile(assembly)
	text, err2 := os.ReadFile(declarations)
	if err := errors.Join(err1, err2); err != nil {
		return err
	}
	for _, m := range regexp.MustCompile(`// func (\w+)AVX2(.*)\n(?://.*\n)*TEXT .*-(\d+)\n`).FindAllStringSubmatch(string(code), -1) {
		name, signature, size := m[1], m[2], m[3]
		text = fmt.Appendf(text, "\n//go:noescape\nfunc %sSIMD%s\n", name, signature)
		code = fmt.Appendf(code, "\nTEXT ·%sSIMD(SB), NOSPLIT, $0-%s\n", name, size)
		if strings.Contains(string(text), "func "+name+"AVX512(") {
			if name == "dot" { // Beyond the first cache, 256-bit loads stream two vectors about a seventh faster.
				code = fmt.Appendf(code, "\tCMPQ n+16(FP), $4096\n\tJGT  narrow\n")
			}
			code = fmt.Appendf(code, "\tCMPL github·com∕optsweep∕optsweep∕kernels∕internal∕simd·Path(SB), $2\n\tJNE  narrow\n\tJMP  ·%sAVX512(SB)\n\nnarrow:\n", name)
		}
		code = fmt.Appendf(code, "\tJMP ·%sAVX2(SB)\n", name)
	}
	return errors.Join(os.WriteFile(assembly, code, 0o644), os.WriteFile(declarations, text, 0o644))
}
