package compat

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/optsweep/optsweep"

// layers go from the top down. A package belongs to the longest directory here that holds it, and may import its
// own layer and those below.
var layers = [][]string{
	{"cmd", "examples", "internal/compat", "runner/internal/compat", "runner/internal/e2e"},
	{"."},
	{"runner/cli", "runner/workercli", "runner/internal/usage"},
	// What joins the runner to the reports.
	{"runner", "runner/internal/local", "runner/internal/daemon", "runner/internal/console", "runner/internal/accelerate", "runner/internal/listing", "runner/internal/web"},
	{"internal/output/publish", "internal/output/page"},
	{"internal/output", "internal/source", "report"},
	{"runner/client", "runner/internal"},
	{"store", "internal/datafile", "internal/sif", "internal/output/conditions"},
	{"proto"},
	// Helpers that print or touch files.
	{"internal/atomicfile", "internal/display", "internal/testenv", "internal/version"},
	{"kernels"},
	// Helpers with no input or output.
	{"internal/canon", "internal/naming"},
}

// outside is what kernels and the layer below may not import: they have no network, files or clock.
var outside = []string{"net", "os", "io/fs", "io/ioutil", "path/filepath", "syscall", "time", "log", "google.golang.org"}

var exceptions = map[string]string{
	"kernels/vec imports os":                "reads OPTSWEEP_SIMD",
	"kernels/internal/guardpage imports os": "serves only tests",
	"kernels/internal/aligned imports os":   "asks for the size of a page",
}

func layerOf(dir string) (layer int, found bool) {
	longest := 0
	for i, dirs := range layers {
		for _, d := range dirs {
			if within(dir, d) && len(d) > longest {
				layer, longest = i, len(d)
			}
		}
	}
	return layer, longest > 0
}

func dirOf(path string) string {
	return cmp.Or(strings.TrimPrefix(strings.TrimPrefix(path, module), "/"), ".")
}

func importFaults(p goPackage) (faults []string) {
	dir := dirOf(p.ImportPath)
	layer, found := layerOf(dir)
	if !found {
		return []string{dir + " is in no layer: add it to the list in this test"}
	}
	kernels, _ := layerOf("kernels")
	for _, path := range p.Imports {
		if within(path, module) {
			if other, found := layerOf(dirOf(path)); found && other < layer {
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
	packages := listPackages(t)
	for _, p := range packages {
		for _, fault := range importFaults(p) {
			t.Error(fault)
		}
	}
	if len(packages) < len(layers) {
		t.Errorf("found only %d packages", len(packages))
	}
	for from, to := range map[string]string{
		"/kernels/minimize": module + "/store", "/kernels/problem": "net/http", "/kernels/vec": "time", "/internal/naming": "os",
		"/store": module + "/runner/internal/sweep", "/runner/internal/coordinator": module + "/report", "/report": module, "/new": "fmt",
	} {
		if len(importFaults(goPackage{ImportPath: module + from, Imports: []string{to}})) != 1 {
			t.Errorf("%s may import %s", from, to)
		}
	}
}
