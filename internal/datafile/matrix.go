package datafile

import (
	"cmp"
	"io"
	"math"
	"slices"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/kernels/linalg"
)

// ReadSymmetric reads a symmetric matrix from a Matrix Market file, and returns its lower triangle with the whole
// diagonal. Entries at one place add up. The name is for messages; the error is an *Error.
func ReadSymmetric(name string, r io.Reader) (*linalg.Sparse, error) {
	text, err := ReadText(name, r, MaxBytes)
	if err != nil {
		return nil, err
	}
	m, err := parseMarket(name, text)
	switch {
	case err != nil:
		return nil, err
	case m.rows != m.cols:
		return nil, errorAt(name, 0, "the matrix is %d by %d: want a square one", m.rows, m.cols)
	case m.rows > 2*len(m.entries): // also keeps a mistyped size from taking all memory
		return nil, errorAt(name, 0, "the matrix has %s and only %d entries, so it is singular", display.Plural(m.rows, "row"), len(m.entries))
	}
	below, above := make([]linalg.Entry, 0, len(m.entries)), []linalg.Entry(nil)
	for _, e := range m.entries {
		switch {
		case m.dense && e.Value == 0:
		case e.Row >= e.Col:
			below = append(below, e)
		default:
			above = append(above, e)
		}
	}
	lower, err := linalg.NewSymmetric(m.rows, below)
	if err != nil {
		return nil, err
	}
	mirrored, err := linalg.NewSymmetric(m.rows, above)
	if err != nil {
		return nil, err
	}
	if err := m.checkTriangles(lower, mirrored); err != nil {
		return nil, err
	}
	if m.symmetric && len(above) > 0 {
		return linalg.NewSymmetric(m.rows, append(below, above...))
	}
	return lower, nil
}

// checkTriangles compares each entry with its mirror image: a general file must give both, a symmetric one only one.
func (m *market) checkTriangles(lower, mirrored *linalg.Sparse) error {
	// Assembling the two triangles in different orders leaves differences of a few roundings.
	const rounding = 1e-13
	for k, e := range m.entries {
		i, j := max(e.Row, e.Col), min(e.Row, e.Col)
		if math.IsInf(lower.At(i, j), 0) || math.IsInf(mirrored.At(i, j), 0) {
			return errorAt(m.file, m.lines[k], "the entries at (%d, %d) add up to more than a 64-bit number holds", e.Row+1, e.Col+1)
		}
		if i == j {
			continue
		}
		a, b := lower.At(i, j), mirrored.At(i, j)
		scale := max(math.Abs(a), math.Sqrt(math.Abs(lower.At(i, i)))*math.Sqrt(math.Abs(lower.At(j, j))))
		switch {
		case m.symmetric && a != 0 && b != 0:
			return errorAt(m.file, m.lines[k], "both (%d, %d) and (%d, %d) are given: a symmetric file holds one triangle, a general one both", i+1, j+1, j+1, i+1)
		case !m.symmetric && math.Abs(a-b) > rounding*scale:
			return errorAt(m.file, m.lines[k], "the matrix is not symmetric: (%d, %d) is %v and (%d, %d) is %v", i+1, j+1, a, j+1, i+1, b)
		}
	}
	return nil
}

// Matrix is a matrix of any shape, as a list of entries in the order of rows and then of columns, counted from 0.
type Matrix struct {
	Rows, Cols int
	// Entries has each place at most once. If the file was Dense, it has them all.
	Entries []linalg.Entry
	Dense   bool
}

// ReadMatrix reads a Matrix Market file. Entries at one place add up, and a symmetric file gives both triangles.
func ReadMatrix(name string, r io.Reader) (*Matrix, error) {
	text, err := ReadText(name, r, MaxBytes)
	if err != nil {
		return nil, err
	}
	m, err := parseMarket(name, text)
	if err != nil {
		return nil, err
	}
	entries := m.entries
	if m.symmetric {
		if err := m.checkOneTriangle(); err != nil {
			return nil, err
		}
		for _, e := range m.entries {
			if e.Row != e.Col {
				entries = append(entries, linalg.Entry{Row: e.Col, Col: e.Row, Value: e.Value})
			}
		}
	}
	byPlace := func(a, b linalg.Entry) int { return cmp.Or(a.Row-b.Row, a.Col-b.Col) }
	slices.SortStableFunc(entries, byPlace)
	summed := entries[:0]
	for _, e := range entries {
		last := len(summed) - 1
		if last < 0 || byPlace(summed[last], e) != 0 {
			summed = append(summed, e)
			continue
		}
		summed[last].Value += e.Value
		if math.IsInf(summed[last].Value, 0) {
			return nil, errorAt(name, 0, "the entries at (%d, %d) add up to more than a 64-bit number holds", e.Row+1, e.Col+1)
		}
	}
	return &Matrix{m.rows, m.cols, summed, m.dense}, nil
}

// checkOneTriangle refuses a symmetric file that gives an entry and its mirror image, which would count twice.
func (m *market) checkOneTriangle() error {
	above := map[[2]int]bool{}
	for _, e := range m.entries {
		if e.Row < e.Col {
			above[[2]int{e.Row, e.Col}] = true
		}
	}
	for k, e := range m.entries {
		if above[[2]int{e.Col, e.Row}] {
			return errorAt(m.file, m.lines[k], "both (%d, %d) and (%[2]d, %[1]d) are given: a symmetric file holds one triangle, a general one both", e.Row+1, e.Col+1)
		}
	}
	return nil
}

// ReadVector reads n numbers in one column or one row, from a Matrix Market file or a plain table.
func ReadVector(name string, r io.Reader, n int) ([]float64, error) {
	text, err := ReadText(name, r, MaxBytes)
	if err != nil {
		return nil, err
	}
	checkShape := func(rows, cols int) error {
		if min(rows, cols) != 1 || max(rows, cols) != n {
			return errorAt(name, 0, "it has %s and %s: want one column of %s", display.Plural(rows, "row"), display.Plural(cols, "column"), display.Plural(n, "number"))
		}
		return nil
	}
	if !isMarket(text) {
		sheet, err := Shape{}.parse(name, text)
		if err != nil {
			return nil, err
		}
		columns, err := sheet.Columns(sheet.Numeric())
		if err == nil {
			err = checkShape(len(columns[0]), len(columns))
		}
		return slices.Concat(columns...), err
	}
	m, err := parseMarket(name, text)
	if err != nil {
		return nil, err
	}
	if err := checkShape(m.rows, m.cols); err != nil {
		return nil, err
	}
	vector := make([]float64, n)
	for _, e := range m.entries {
		vector[e.Row+e.Col] += e.Value
	}
	return vector, nil
}
