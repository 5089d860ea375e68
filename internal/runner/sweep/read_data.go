package sweep

import (
	"io"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/datafile"
	"github.com/optsweep/optsweep/internal/suggest"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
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
	if err != nil {
		r.fail(n, "%s: %s: %v (paths are relative to the sweep file)", key, path, causeOf(err))
		return
	}
	defer file.Close()
	if err := use(path, file); err != nil {
		r.fail(n, "%s: %v", key, err)
	}
}

func (r *reader) readData(entry *node, d *problem.Definition, g grid) map[string][]float64 {
	n, columns := entry.get("data"), entry.get("columns")
	if columns != nil && (n == nil || n.kind != scalar) {
		r.fail(columns, "columns names the columns of a file, so it needs data: FILE")
	}
	data := map[string][]float64{}
	switch {
	case n == nil:
	case n.kind == mapping:
		for i, key := range n.keys {
			data[key.text] = r.numbers(n.items[i], "data "+key.text)
		}
	case n.kind == list:
		r.fail(n, "data is a file's name, or arrays by name, as in {t: [1, 2], y: [3, 4]}")
	default:
		used := arraysUsed(d, g)
		options := datafile.Options{Wanted: func(name string) bool { return slices.Contains(used, name) }}
		for _, item := range r.items(columns, "columns") {
			options.Names = append(options.Names, r.text(item, "columns"))
		}
		r.withFile(n, "data", func(name string, content io.Reader) error {
			table, err := datafile.ReadTable(name, content, options)
			if err == nil {
				data = r.pickColumns(n, table, used)
			}
			return err
		})
	}
	return data
}

var indexedName = regexp.MustCompile(`([\pL_][\pL\pN_]*)\s*\[`)

// arraysUsed lists the arrays that the formulas index. Only those columns of a file are read, so that the others may
// hold text or gaps, and may change without changing any task.
func arraysUsed(d *problem.Definition, g grid) []string {
	sources := append([]string{d.Minimize, d.Start.Formula, d.Minimizer.Formula, d.Optimum}, d.SubjectTo...)
	for _, start := range g.starts {
		sources = append(sources, start.GetPoint().GetFormula())
	}
	names := map[string]bool{}
	for _, match := range indexedName.FindAllStringSubmatch(strings.Join(sources, ";"), -1) {
		names[match[1]] = true
	}
	delete(names, "x")
	return slices.Sorted(maps.Keys(names))
}

func (r *reader) pickColumns(n *node, table *datafile.Table, used []string) map[string][]float64 {
	const rename = "name the columns in order with a key such as columns: [t, y]"
	switch {
	case table.Names == nil:
		r.fail(n, "data: %s has no line of headings: add one, or %s", n.text, rename)
	case slices.Contains(table.Names, "x"):
		r.fail(n, "data: %s has a column x, but x[i] is a variable: change the heading, or %s", n.text, rename)
	case len(used) == 0:
		r.fail(n, "data: the formulas use none of the columns of %s (%s), as in y[i]", n.text, strings.Join(table.Names, ", "))
	}
	data := map[string][]float64{}
	for _, name := range used {
		switch j := slices.Index(table.Names, name); {
		case j < 0:
			r.fail(n, "data: the formulas use %s[...], but %s has no such column (it has %s; to change them, %s)%s",
				name, n.text, strings.Join(table.Names, ", "), rename, suggest.Hint(name, table.Names))
		case slices.Contains(table.Names[j+1:], name):
			r.fail(n, "data: %s has two columns %s: %s", n.text, name, rename)
		default:
			data[name] = table.Column(j)
		}
	}
	return data
}

func (r *reader) readMatrixProblem(entry *node) *problem.Definition {
	r.onlyKeys(entry, "a problem with a matrix", matrixKeys...)
	q := &problem.Quadratic{}
	d := &problem.Definition{Name: r.name(entry), Quadratic: q, Start: problem.Point{Repeat: []float64{0}}}
	if entry.get("matrix") == nil {
		r.fail(entry, "matrix: want the name of a Matrix Market file")
	}
	r.withFile(entry.get("matrix"), "matrix", func(name string, content io.Reader) (err error) {
		q.A, err = datafile.ReadSymmetric(name, content)
		return err
	})
	if r.err != nil {
		return nil
	}
	d.Size = problem.FixedSize(q.A.Rows)
	switch rhs := entry.get("rhs"); {
	case rhs == nil:
		solvedByOnes(d)
	case rhs.kind == list:
		q.B = r.numbers(rhs, "rhs")
	default:
		r.withFile(rhs, "rhs", func(name string, content io.Reader) (err error) {
			q.B, err = datafile.ReadVector(name, content, q.A.Rows)
			return err
		})
	}
	r.readKnownPoints(entry, d)
	r.refuseLongPoints(entry, d)
	return d
}

// solvedByOnes sets b = A·1. Then the minimiser is all ones, unless the diagonal shows that A is not positive definite.
func solvedByOnes(d *problem.Definition) {
	q, n := d.Quadratic, d.Quadratic.A.Rows
	q.B = make([]float64, n)
	q.A.SymmetricProduct(q.B, slices.Repeat([]float64{1}, n))
	for i := range n {
		if q.A.At(i, i) <= 0 {
			return
		}
	}
	d.Minimizer = problem.Point{Repeat: []float64{1}}
	d.OptimumByN = map[int]float64{n: -vec.Sum(q.B) / 2}
}
