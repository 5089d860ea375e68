// Package linalg holds the sparse matrices in which problems give their Hessians and Jacobians.
package linalg

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// Sparse is a matrix in compressed rows. Row i holds the entries RowStart[i] up to RowStart[i+1] of Columns and
// Values, with columns counted from 0 and strictly rising. A symmetric matrix is stored as its lower triangle.
type Sparse struct {
	Rows, Cols int
	RowStart   []int
	Columns    []int
	Values     []float64
}

// Entry is one element of a matrix, with its row and column counted from 0.
type Entry struct {
	Row, Col int
	Value    float64
}

// NewSparse builds a matrix from entries in any order. Entries at one place are added in the order given, and zeros
// stay in the pattern.
func NewSparse(rows, cols int, entries []Entry) (*Sparse, error) {
	if rows < 0 || cols < 0 {
		return nil, fmt.Errorf("a matrix cannot be %d by %d", rows, cols)
	}
	start := make([]int, rows+1)
	for k, e := range entries {
		if e.Row < 0 || e.Row >= rows || e.Col < 0 || e.Col >= cols {
			return nil, fmt.Errorf("entry %d is at (%d, %d), outside the %d by %d matrix", k, e.Row, e.Col, rows, cols)
		}
		start[e.Row+1]++
	}
	for i := range rows {
		start[i+1] += start[i]
	}
	byRow := make([]int, len(entries))
	next := slices.Clone(start)
	for k, e := range entries {
		byRow[next[e.Row]] = k
		next[e.Row]++
	}

	a := &Sparse{
		Rows: rows, Cols: cols, RowStart: next,
		Columns: make([]int, 0, len(entries)), Values: make([]float64, 0, len(entries)),
	}
	a.RowStart[0] = 0
	for i := range rows {
		row := byRow[start[i]:start[i+1]]
		slices.SortFunc(row, func(p, q int) int { return cmp.Or(entries[p].Col-entries[q].Col, p-q) })
		for place, k := range row {
			if e := entries[k]; place > 0 && e.Col == entries[row[place-1]].Col {
				a.Values[len(a.Values)-1] += e.Value
			} else {
				a.Columns, a.Values = append(a.Columns, e.Col), append(a.Values, e.Value)
			}
		}
		a.RowStart[i+1] = len(a.Columns)
	}
	return a, nil
}

// NewSymmetric builds the lower triangle of a symmetric n by n matrix, with the whole diagonal in its pattern.
// An entry above the diagonal stands for its mirror image, so give each off-diagonal pair once.
func NewSymmetric(n int, entries []Entry) (*Sparse, error) {
	lower := make([]Entry, 0, len(entries)+max(n, 0))
	for _, e := range entries {
		if 0 <= e.Row && e.Row < e.Col && e.Col < n {
			e.Row, e.Col = e.Col, e.Row
		}
		lower = append(lower, e)
	}
	for i := range n {
		lower = append(lower, Entry{Row: i, Col: i})
	}
	return NewSparse(n, n, lower)
}

// Row returns the columns and values of row i. They share the matrix's memory.
func (a *Sparse) Row(i int) (columns []int, values []float64) {
	lo, hi := a.RowStart[i], a.RowStart[i+1]
	return a.Columns[lo:hi], a.Values[lo:hi]
}

// At returns the stored element in row i and column j, or 0 when the pattern has none.
func (a *Sparse) At(i, j int) float64 {
	columns, values := a.Row(i)
	if k, found := slices.BinarySearch(columns, j); found {
		return values[k]
	}
	return 0
}

// Validate reports the first way in which a matrix built by hand breaks the layout that Sparse describes.
func (a *Sparse) Validate() error {
	switch {
	case a == nil:
		return errors.New("the matrix is nil")
	case a.Rows < 0 || a.Cols < 0:
		return fmt.Errorf("a matrix cannot be %d by %d", a.Rows, a.Cols)
	case len(a.RowStart)-1 != a.Rows:
		return fmt.Errorf("RowStart has %d elements: want one more than the %d rows", len(a.RowStart), a.Rows)
	case len(a.Values) != len(a.Columns):
		return fmt.Errorf("there are %d values and %d column indices: want as many of each", len(a.Values), len(a.Columns))
	case a.RowStart[0] != 0 || a.RowStart[a.Rows] != len(a.Columns):
		return fmt.Errorf("RowStart runs from %d to %d: want 0 to %d", a.RowStart[0], a.RowStart[a.Rows], len(a.Columns))
	case !slices.IsSorted(a.RowStart):
		return errors.New("RowStart falls from one row to the next")
	}
	for i := range a.Rows {
		columns, _ := a.Row(i)
		for k, j := range columns {
			if j < 0 || j >= a.Cols {
				return fmt.Errorf("row %d has column %d: want 0 to %d", i, j, a.Cols-1)
			}
			if k > 0 && j <= columns[k-1] {
				return fmt.Errorf("row %d has column %d after %d: want them strictly rising", i, j, columns[k-1])
			}
		}
	}
	return nil
}

// ValidateSymmetric is Validate for a symmetric matrix: a square lower triangle in which every row ends on the diagonal.
func (a *Sparse) ValidateSymmetric() error {
	if err := a.Validate(); err != nil {
		return err
	}
	if a.Rows != a.Cols {
		return fmt.Errorf("a symmetric matrix cannot be %d by %d", a.Rows, a.Cols)
	}
	for i := range a.Rows {
		switch columns, _ := a.Row(i); {
		case len(columns) == 0 || columns[len(columns)-1] < i:
			return fmt.Errorf("row %d lacks its diagonal entry", i)
		case columns[len(columns)-1] > i:
			return fmt.Errorf("row %d has column %d: want the lower triangle alone", i, columns[len(columns)-1])
		}
	}
	return nil
}
