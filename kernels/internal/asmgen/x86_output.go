package main

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// write saves the assembly. avo makes a function for each instruction set, and the two of a kernel are then joined.
func (c *x86) write(dir string) error {
	build.GLOBL("constants", build.RODATA|build.NOPTR)
	for i, w := range c.pool {
		build.DATA(8*i, operand.U64(w))
	}
	path := filepath.Join(dir, "simd_amd64.s")
	if err := flag.Set("out", path); err != nil {
		return err
	}
	build.Generate()
	written, err := os.ReadFile(path)
	if err != nil {
		return err
	}

	code, data := string(written), ""
	if at := strings.Index(code, "\nDATA "); at >= 0 {
		code, data = code[:at], code[at:]
	}
	parts := map[string]x86Part{}
	for _, text := range strings.Split(code, "\n// func ")[1:] {
		header := x86Header.FindStringSubmatch(text)
		frameBytes, _ := strconv.Atoi(header[2])
		parts[header[1]] = x86Part{text[len(header[0]):], frameBytes}
		if found := needsAVX512.FindString(text); found != "" && strings.HasSuffix(header[1], "AVX2") {
			return fmt.Errorf("%s uses %s", header[1], found)
		}
	}
	text := assemblyHeader
	for _, k := range kernels {
		text += joinParts(k, parts[k.name+"AVX512"], parts[k.name+"AVX2"])
	}
	return os.WriteFile(path, []byte(text+data), 0o644)
}

// An x86Part is a kernel's code for one instruction set.
type x86Part struct {
	body       string
	frameBytes int
}

var (
	x86Header = regexp.MustCompile(`(?s)^.*?TEXT ·(\w+)\(SB\), NOSPLIT, \$(\d+)-\d+\n`)
	// avo hands out registers 16 to 31 when it runs short, and tests on an AVX-512 machine would not notice.
	needsAVX512 = regexp.MustCompile(`AVX512\w*|BMI2|\b([ZK]\d+|[XY](1[6-9]|[23]\d))\b`)
)

// longestWide holds the kernels that leave vectors above some length to AVX2. Beyond the first cache, 256-bit loads
// stream two vectors about a seventh faster.
var longestWide = map[string]int{"dot": 4096}

// joinParts returns the function that Go calls, which starts with a branch on the path in use. wide may be empty.
func joinParts(k kernel, wide, narrow x86Part) string {
	const path, pathAVX512 = "github·com∕optsweep∕optsweep∕kernels∕internal∕simd·Path(SB)", 2
	text := k.header("NOSPLIT, ", max(wide.frameBytes, narrow.frameBytes))
	if longest, ok := longestWide[k.name]; ok {
		text += fmt.Sprintf("\tCMPQ %s, $%d\n\tJGT  avx2\n", slot(parseSignature(k.signature).Params().Lookup("n")).Asm(), longest)
	}
	if wide.body != "" {
		text += fmt.Sprintf("\tCMPL %s, $%d\n\tJNE  avx2\n\n%s\navx2:\n", path, pathAVX512, wide.body)
	}
	return text + narrow.body
}
