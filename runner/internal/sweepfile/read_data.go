package sweepfile

import (
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/kernels/problem"
)

// withFile hands the file that a key names to use, and reports a failure of either at the key's line.
func (r *reader) withFile(n *node, key string, use func(name string, content io.Reader) error) {
	path := filepath.FromSlash(r.text(n, key))
	if r.err != nil {
		return
	}
	if !filepath.IsAbs(path) {
		path = filepath.Join(r.dir, path)
	}
	file, err := os.Open(path)
	if err != nil && strings.Contains(path, `\`) { // written on Windows
		file, err = os.Open(strings.ReplaceAll(path, `\`, "/"))
	}
	if err != nil {
		where := " (paths are relative to the sweep file)"
		if r.flags != nil {
			where = ""
		}
		r.fail(n, "%s: %s: %v%s%s", key, path, causeOf(err), where, fileAdvice(path))
		return
	}
	defer file.Close()
	if err := use(path, file); err != nil {
		r.fail(n, "%s: %v", key, err)
	}
}

// readData gives the problem its arrays and matrices. Problems that ask for the same data share one reading of them.
func (r *reader) readData(entry *node, d *problem.Definition, g grid) {
	n, columns, missing := entry.get("data"), entry.get("columns"), entry.get("missing")
	if columns != nil && (n == nil || n.kind != scalar) {
		r.fail(columns, "columns names the columns of a file, so it needs data: FILE")
	}
	gaps := r.text(missing, "missing") == "skip"
	if missing != nil && !gaps && missing.text != "refuse" {
		r.fail(missing, "missing = %s: want skip, which leaves out the rows with gaps, or refuse", missing.describe())
	}
	if n == nil || r.err != nil {
		return
	}
	var used []string
	if n.kind == scalar {
		used = arraysUsed(d, g)
	}
	request := fmt.Sprintf("%q %q %q %t %t", n.leaves(""), columns.leaves(""), used, gaps, len(d.Variables) == 0)
	data, read := r.held.requests[request]
	switch {
	case read:
	case n.kind == mapping:
		data = r.readNamedData(n, gaps)
	case n.kind == list:
		r.fail(n, "data is a file's name, or arrays by name, as in {t: [1, 2], y: {file: y.csv, column: 2}}")
	default:
		data.arrays = r.readTable(n, r.readColumnNames(columns, len(d.Variables) == 0), used, gaps)
	}
	if !read && r.err == nil {
		r.held.keep(data)
		r.held.requests[request] = data
	}
	d.Data, d.Matrices = data.arrays, data.matrices
}

var indexedName = display.Pattern(`([\pL_][\pL\pM\pN_]*)\s*\[`)

// arraysUsed lists the arrays that the formulas index. Only those columns of a file are read, so that the others may
// hold text or gaps, and may change without changing any task.
func arraysUsed(d *problem.Definition, g grid) []string {
	names := map[string]bool{}
	for _, match := range indexedName().FindAllStringSubmatch(strings.Join(formulasOf(d, g), ";"), -1) {
		names[match[1]] = true
	}
	if len(d.Variables) == 0 {
		delete(names, "x")
	}
	for _, v := range d.Variables {
		delete(names, v.Name)
	}
	for _, binding := range d.Let {
		name, _, _ := strings.Cut(binding.Head, "[")
		delete(names, strings.TrimSpace(name))
	}
	return slices.Sorted(maps.Keys(names))
}
