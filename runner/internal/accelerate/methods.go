// Package accelerate applies the transformations of kernels/accel to a table of terms, by name, and prints them.
package accelerate

import (
	"fmt"
	"slices"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/kernels/accel"
	"github.com/optsweep/optsweep/kernels/vec"
)

// Options holds the parameters of all methods. Each method reads those that it Takes.
type Options struct {
	Order      int
	Q          float64
	Form, Norm string
	Auxiliary  []float64
	Matrix     [][]float64
}

type (
	scalars = *accel.Table[float64]
	vectors = *accel.Table[[]float64]
)

// Method is a transformation under its name.
type Method struct {
	Name, Summary string
	// Takes names the flag that gives the method's parameter, if it has one.
	Takes string

	// symbol is the letter of the entries, and triangular says that they fill m columns and not just one.
	symbol     string
	triangular bool
	// One of scalar and vector is set.
	scalar func(s []float64, o Options) (scalars, error)
	vector func(s [][]float64, o Options) (vectors, error)
}

// Forms and Norms hold the choices for those options.
var (
	Forms = map[string]func(r, s, t float64) (float64, bool){
		"cordellier": accel.AitkenCordellier, "difference": accel.AitkenDifference, "wynn": accel.AitkenWynn,
	}
	Norms = map[string]func([]float64) float64{"euclidean": vec.Norm, "sum": vec.Norm1, "max": vec.NormInf}
)

// Methods lists every method.
var Methods = []Method{
	{Name: "holder", Summary: "the running mean, taken k times over", Takes: "order", symbol: "V",
		scalar: func(s []float64, o Options) (scalars, error) { return accel.Holder(s, o.Order) }},
	{Name: "cesaro", Summary: "Cesàro means of order k", Takes: "order", symbol: "V",
		scalar: func(s []float64, o Options) (scalars, error) { return accel.Cesaro(s, o.Order) }},
	{Name: "euler", Summary: "binomial means, for alternating series", Takes: "q", symbol: "V",
		scalar: func(s []float64, o Options) (scalars, error) { return accel.Euler(s, o.Q) }},
	{Name: "toeplitz", Summary: "means with your own weights", Takes: "matrix", symbol: "V",
		scalar: func(s []float64, o Options) (scalars, error) { return accel.Toeplitz(s, o.Matrix) }},
	{Name: "richardson", Summary: "polynomial extrapolation to x = 0", Takes: "auxiliary", symbol: "V", triangular: true,
		scalar: func(s []float64, o Options) (scalars, error) { return accel.Richardson(s, o.Auxiliary) }},
	{Name: "aitken", Summary: "the Δ² process, for linear convergence", Takes: "form", symbol: "V",
		scalar: func(s []float64, o Options) (scalars, error) { return accel.Aitken(s, Forms[o.Form]) }},
	{Name: "epsilon", Summary: "Wynn's algorithm, for sums of geometric errors", symbol: "e", triangular: true,
		scalar: func(s []float64, _ Options) (scalars, error) { return accel.EpsilonParticular(s) }},
	{Name: "epsilon-gen1", Summary: "Brezinski's first generalisation of it", Takes: "auxiliary", symbol: "e", triangular: true,
		scalar: func(s []float64, o Options) (scalars, error) { return accel.EpsilonGen1(s, o.Auxiliary) }},
	{Name: "epsilon-gen2", Summary: "Brezinski's second generalisation of it", Takes: "auxiliary", symbol: "e", triangular: true,
		scalar: func(s []float64, o Options) (scalars, error) { return accel.EpsilonGen2(s, o.Auxiliary) }},
	{Name: "vector-epsilon", Summary: "the epsilon algorithm on whole vectors", symbol: "e", triangular: true,
		vector: func(s [][]float64, _ Options) (vectors, error) { return accel.VectorEpsilon(s) }},
	{Name: "normed-epsilon", Summary: "the same in another norm", Takes: "norm", symbol: "e", triangular: true,
		vector: func(s [][]float64, o Options) (vectors, error) { return accel.NormedEpsilon(s, Norms[o.Norm]) }},
}

// Sequence is a named column of terms, or of one component of each term.
type Sequence struct {
	Name  string
	Terms []float64
}

// Apply transforms one or more columns of equal length: together for a vector method, and else each on its own.
func (m Method) Apply(columns []Sequence, o Options) (*Result, error) {
	result := &Result{method: m}
	if m.vector != nil {
		columns, dropped := stepOverRepeats(columns, false)
		table, err := m.vector(transpose(columns), o)
		if err != nil {
			return nil, err
		}
		for i, column := range columns {
			result.tables = append(result.tables, namedTable{column.Name, component{table, i}, dropped})
		}
		return result, nil
	}
	// The kernel's limit is for one column; it holds here for all together.
	if terms := len(columns[0].Terms); len(columns) > 1 && float64(len(columns))*m.entries(float64(terms), o) > accel.MaxEntries {
		return nil, fmt.Errorf("%s of %s need more than the limit of %s entries; give only the last terms, or choose columns with --column",
			display.Plural(len(columns), "column"), display.Plural(terms, "term"), display.Count(accel.MaxEntries))
	}
	for _, column := range columns {
		alone, dropped := []Sequence{column}, 0
		if m.Name == "epsilon" || m.Name == "aitken" {
			alone, dropped = stepOverRepeats(alone, m.Name == "epsilon")
		}
		table, err := m.scalar(alone[0].Terms, o)
		if err != nil {
			return nil, err
		}
		result.tables = append(result.tables, namedTable{column.Name, table, dropped})
	}
	return result, nil
}

// entries counts the numbers that a scalar method computes.
func (m Method) entries(terms float64, o Options) float64 {
	switch m.Takes {
	case "order":
		return terms * float64(o.Order)
	case "form":
		return terms
	}
	return terms * (terms + 1) / 2
}

func transpose(columns []Sequence) [][]float64 {
	var rows [][]float64
	for row := range slices.Chunk(make([]float64, len(columns)*len(columns[0].Terms)), len(columns)) {
		for i, column := range columns {
			row[i] = column.Terms[len(rows)]
		}
		rows = append(rows, row)
	}
	return rows
}

// component shows one component of a table of vectors as a table of numbers.
type component struct {
	vectors
	i int
}

func (c component) At(k, n int) (float64, bool) {
	entry, defined := c.vectors.At(k, n)
	if !defined {
		return 0, false
	}
	return entry[c.i], true
}

func (c component) Estimate() (limit float64, k, n int) {
	entry, k, n := c.vectors.Estimate()
	return entry[c.i], k, n
}
