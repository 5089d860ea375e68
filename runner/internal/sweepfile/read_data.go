package sweepfile

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/kernels/formula"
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

var (
	rangeToN          = display.Pattern(`([\pL_]\w*)\s*=[^=,]*\.\.\s*n\b`)
	computedSubscript = display.Pattern(`\bx\s*\[[^\]]*[^\]\d\s]`)
)

// refuseSizeAsRows catches a fit that takes n for the number of observations, as statisticians write it. It is the
// number of variables, so the fit would silently use only the first rows. Where the variables have no names, n may
// have been set to match, so that gets only a note.
func (r *reader) refuseSizeAsRows(entry *node, d *problem.Definition, g grid) {
	if len(d.Data) == 0 || r.err != nil {
		return
	}
	text := strings.Join(formulasOf(d, g), ";")
	variables, err := d.NumVariables()
	if err != nil || slices.Contains(formula.Names(text), "rows") || variables == 0 && computedSubscript().MatchString(text) {
		return
	}
	compact := strings.Join(strings.Fields(text), "")
	for _, match := range rangeToN().FindAllStringSubmatch(text, -1) {
		for _, name := range slices.Sorted(maps.Keys(d.Data)) {
			element, rows := name+"["+match[1]+"]", len(d.Data[name])
			if rows <= variables || !strings.Contains(compact, element) {
				continue
			}
			advice := fmt.Sprintf("problem %q takes %s up to n, which is the number of variables: for all %s of the data, write %s=1..rows",
				d.Name, element, display.Plural(rows, "row"), match[1])
			if variables == 0 {
				r.notes.add("%s", advice)
			} else {
				r.fail(cmp.Or(entry.get("residuals"), entry.get("minimize"), entry), "%s", advice)
			}
			return
		}
	}
}
