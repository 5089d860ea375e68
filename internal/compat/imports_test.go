package compat

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
)

const module = "github.com/optsweep/optsweep"

// layers lists the directories of each row of the table in docs/internals/architecture.md. A package belongs to the longest
// directory that holds it, and may import its own layer and those below. The runner's parts must each be named.
type layers [][]string

func readLayers(t *testing.T) (all layers) {
	page, err := os.ReadFile(filepath.Join(testenv.Root(t), "docs", "internals", "architecture.md"))
	Check(t, err)
	for _, row := range regexp.MustCompile("(?m)^\\| (`[^|]*)\\|").FindAllStringSubmatch(string(page), -1) {
		var dirs []string
		for _, item := range regexp.MustCompile("`([^`{]*)\\{?([^`}]*)\\}?`").FindAllStringSubmatch(row[1], -1) {
			for name := range strings.SplitSeq(item[2], ",") {
				dirs = append(dirs, item[1]+name)
			}
		}
		all = append(all, dirs)
	}
	return all
}

// outside is what kernels and the layer below may not import: they have no network, files or clock.
var outside = []string{"net", "os", "io/fs", "io/ioutil", "path/filepath", "syscall", "time", "log", "google.golang.org"}

var exceptions = map[string]string{
	"kernels/vec imports os":                "reads OPTSWEEP_SIMD",
	"kernels/internal/guardpage imports os": "serves only tests",
	"kernels/internal/aligned imports os":   "asks for the size of a page",
}

func (all layers) of(dir string) (layer int, found bool) {
	longest := 0
	for i, dirs := range all {
		for _, d := range dirs {
			if (dir == d || d != "runner" && within(dir, d)) && len(d) > longest {
				layer, longest = i, len(d)
			}
		}
	}
	return layer, longest > 0
}

func dirOf(path string) string {
	return cmp.Or(strings.TrimPrefix(strings.TrimPrefix(path, module), "/"), ".")
}

func (all layers) importFaults(p goPackage) (faults []string) {
	dir := dirOf(p.ImportPath)
	layer, found := all.of(dir)
	if !found {
		return []string{dir + " is in no layer: add it to the table in docs/internals/architecture.md"}
	}
	kernels, _ := all.of("kernels")
	for _, path := range p.Imports {
		if within(path, module) {
			if other, found := all.of(dirOf(path)); found && other < layer {
				faults = append(faults, fmt.Sprint(dir, " imports ", dirOf(path), ", which is above it"))
			}
		} else if fact := dir + " imports " + path; layer >= kernels && exceptions[fact] == "" &&
			slices.ContainsFunc(outside, func(tree string) bool { return within(path, tree) }) {
			faults = append(faults, fact+", but may have no network, files or clock")
		}
	}
	return faults
}

func TestImportsPointOneWay(t *testing.T) {
	packages, all := listPackages(t), readLayers(t)
	for _, p := range packages {
		for _, fault := range all.importFaults(p) {
			t.Error(fault)
		}
	}
	for _, dir := range slices.Concat(all...) {
		if !slices.ContainsFunc(packages, func(p goPackage) bool { return within(dirOf(p.ImportPath), dir) }) {
			t.Errorf("docs/internals/architecture.md lists %s, which holds no package", dir)
		}
	}
	for from, to := range map[string]string{
		"/kernels/minimize": module + "/store", "/kernels/problem": "net/http", "/kernels/vec": "time", "/internal/naming": "os",
		"/store": module + "/runner/internal/plan", "/runner/internal/coordinator": module + "/report", "/report": module, "/runner/internal/new": "fmt",
	} {
		if len(all.importFaults(goPackage{ImportPath: module + from, Imports: []string{to}})) != 1 {
			t.Errorf("%s may import %s", from, to)
		}
	}
}
