package sweepfile

import (
	"io"
	"slices"

	"github.com/optsweep/optsweep/internal/datafile"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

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
	r.addBounds(entry, d)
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
