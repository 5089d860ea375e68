package task

import (
	"cmp"
	"errors"

	"github.com/optsweep/optsweep/internal/sif"
	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/problem"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/program"
)

// Definition converts a Problem message, with which it shares arrays. To build it, use Runnable.
func Definition(m *optsweepv1.Problem) (*problem.Definition, error) {
	if m == nil {
		return nil, errors.New("the problem is missing")
	}
	d := &problem.Definition{
		Minimize: m.Minimize, Maximize: m.Maximize, Residuals: m.Residuals, SubjectTo: m.SubjectTo, Parameters: m.Parameters,
		Lower: PointOf(m.Lower), Upper: PointOf(m.Upper),
		Start: PointOf(m.Start), Optimum: m.Optimum, Minimizer: PointOf(m.Minimizer),
		Data: map[string][]float64{}, Matrices: map[string]*formula.Matrix{}, OptimumByN: map[int]float64{},
	}
	for _, binding := range m.Let {
		d.Let = append(d.Let, problem.Binding{Head: binding.GetName(), Formula: binding.GetFormula()})
	}
	for _, v := range m.Variables {
		d.Variables = append(d.Variables, problem.Variable{
			Name: v.GetName(), Size: v.GetSize(), Start: PointOf(v.GetStart()), Lower: PointOf(v.GetLower()), Upper: PointOf(v.GetUpper()),
		})
	}
	for name, array := range m.Data {
		d.Data[name] = array.GetValues()
	}
	for name, matrix := range m.Matrices {
		d.Matrices[name] = matrixOf(matrix)
	}
	for n, optimum := range m.OptimumByN {
		d.OptimumByN[int(n)] = optimum
	}
	if m.Registered != "" {
		d.Name, d.New = m.Registered, NotBuilt
	}
	if m.Program != "" {
		d.Source = program.Named(m.Program)
	}
	if m.Sif != nil {
		source, err := sifSource(m.Sif, m.Parameters)
		if err != nil || d.Source != nil {
			return nil, cmp.Or(err, errors.New("a problem cannot be both a program and a SIF file"))
		}
		d.Source, d.Parameters = source, nil // they are the file's, whose names mean nothing to a formula
	}
	if q := m.Quadratic; q != nil {
		n := max(len(q.RowStart)-1, 0)
		d.Quadratic = &problem.Quadratic{B: q.Rhs, A: &linalg.Sparse{
			Rows: n, Cols: n, RowStart: convertInts[int](q.RowStart), Columns: convertInts[int](q.Columns), Values: q.Values,
		}}
	}
	return d, nil
}

// ProblemMessage is the inverse of Definition. The message has no label and no size rule.
func ProblemMessage(d *problem.Definition) *optsweepv1.Problem {
	m := &optsweepv1.Problem{
		Minimize: d.Minimize, Maximize: d.Maximize, Residuals: d.Residuals, SubjectTo: d.SubjectTo, Parameters: d.Parameters,
		Lower: PointMessage(d.Lower), Upper: PointMessage(d.Upper),
		Start: PointMessage(d.Start), Optimum: d.Optimum, Minimizer: PointMessage(d.Minimizer),
		Data: map[string]*optsweepv1.Array{}, Matrices: map[string]*optsweepv1.Matrix{}, OptimumByN: map[int64]float64{},
	}
	for _, binding := range d.Let {
		m.Let = append(m.Let, &optsweepv1.Binding{Name: binding.Head, Formula: binding.Formula})
	}
	for _, v := range d.Variables {
		m.Variables = append(m.Variables, &optsweepv1.Variable{
			Name: v.Name, Size: v.Size, Start: PointMessage(v.Start), Lower: PointMessage(v.Lower), Upper: PointMessage(v.Upper),
		})
	}
	for name, values := range d.Data {
		m.Data[name] = &optsweepv1.Array{Values: values}
	}
	for name, matrix := range d.Matrices {
		m.Matrices[name] = matrixMessage(matrix)
	}
	for n, optimum := range d.OptimumByN {
		m.OptimumByN[int64(n)] = optimum
	}
	if d.New != nil {
		m.Registered = d.Name
	}
	if name, ok := d.Source.(program.Named); ok {
		m.Program = string(name)
	}
	m.Sif = sifMessage(d.Source)
	if source, ok := d.Source.(*sif.Source); ok {
		m.Parameters = source.Values
	}
	if q := d.Quadratic; q != nil {
		m.Quadratic = &optsweepv1.Quadratic{
			RowStart: convertInts[int64](q.A.RowStart), Columns: convertInts[int64](q.A.Columns), Values: q.A.Values, Rhs: q.B,
		}
	}
	return m
}

func matrixOf(m *optsweepv1.Matrix) *formula.Matrix {
	matrix := &formula.Matrix{Rows: int(m.GetRows()), Cols: int(m.GetCols()), Values: m.GetValues().GetValues()}
	if len(m.GetRowStart()) > 0 {
		matrix.RowStart, matrix.Columns = convertInts[int](m.RowStart), convertInts[int](m.Columns)
	}
	return matrix
}

func matrixMessage(m *formula.Matrix) *optsweepv1.Matrix {
	return &optsweepv1.Matrix{
		Rows: int64(m.Rows), Cols: int64(m.Cols), Values: &optsweepv1.Array{Values: m.Values},
		RowStart: convertInts[int64](m.RowStart), Columns: convertInts[int64](m.Columns),
	}
}
