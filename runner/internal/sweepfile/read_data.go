package sweepfile

import (
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/datafile"
	"github.com/optsweep/optsweep/internal/display"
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
	if err != nil && strings.Contains(path, `\`) { // written on Windows
		file, err = os.Open(strings.ReplaceAll(path, `\`, "/"))
	}
	if err != nil {
		r.fail(n, "%s: %s: %v (paths are relative to the sweep file)%s", key, path, causeOf(err), fileAdvice(path))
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
		data = r.readTable(n, columns, arraysUsed(d, g))
	}
	return data
}

var indexedName = display.Pattern(`([\pL_][\pL\pM\pN_]*)\s*\[`)

// arraysUsed lists the arrays that the formulas index. Only those columns of a file are read, so that the others may
// hold text or gaps, and may change without changing any task.
func arraysUsed(d *problem.Definition, g grid) []string {
	sources := append([]string{d.Minimize, d.Start.Formula, d.Minimizer.Formula, d.Optimum}, d.SubjectTo...)
	for _, start := range g.starts {
		sources = append(sources, start.GetPoint().GetFormula())
	}
	names := map[string]bool{}
	for _, match := range indexedName().FindAllStringSubmatch(strings.Join(sources, ";"), -1) {
		names[match[1]] = true
	}
	delete(names, "x")
	return slices.Sorted(maps.Keys(names))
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
	definiteness := r.checkDefinite(entry.get("matrix"), d)
	switch rhs := entry.get("rhs"); {
	case rhs == nil:
		solvedByOnes(d, definiteness)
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

// checkDefinite refuses a matrix whose problem has no minimum, for a solver could still converge to its saddle point.
func (r *reader) checkDefinite(n *node, d *problem.Definition) problem.Definiteness {
	definiteness := d.Quadratic.Definiteness()
	switch definiteness {
	case problem.Indefinite:
		r.fail(n, "matrix: %s is not positive definite: it has a negative eigenvalue, so x·Ax/2 - b·x has no minimum", n.text)
	case problem.Singular:
		r.notes.add("%s is not positive definite but singular, to within rounding, so there is no one minimiser", n.text)
	case problem.Undecided:
		r.notes.add("%s is too large to prove positive definite, though no negative eigenvalue was found", n.text)
	case problem.Definite:
	}
	return definiteness
}

// solvedByOnes sets b = A·1, so that all ones is a minimiser.
func solvedByOnes(d *problem.Definition, definiteness problem.Definiteness) {
	q, n := d.Quadratic, d.Quadratic.A.Rows
	q.B = make([]float64, n)
	q.A.SymmetricProduct(q.B, slices.Repeat([]float64{1}, n))
	d.OptimumByN = map[int]float64{n: -vec.Sum(q.B) / 2}
	if definiteness != problem.Singular {
		d.Minimizer = problem.Point{Repeat: []float64{1}}
	}
}
