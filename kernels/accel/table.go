package accel

import "math"

// Term is what a sequence is made of: numbers, or vectors of one length.
type Term interface{ float64 | []float64 }

// Table holds a transformation's entries by column. Column 0 is the sequence itself.
type Table[T Term] struct {
	columns    [][]float64 // the entries' components, one entry after another
	components int
	evenOnly   bool // odd columns are working values
}

func scalarTable(columns ...[]float64) *Table[float64] {
	return &Table[float64]{columns: columns, components: 1}
}

// Columns returns the number of columns.
func (t *Table[T]) Columns() int { return len(t.columns) }

// Len returns the number of entries in column k, which is 0 outside the table.
func (t *Table[T]) Len(k int) int {
	if k < 0 || k >= len(t.columns) {
		return 0
	}
	return len(t.columns[k]) / t.components
}

// HoldsEstimates reports whether the entries of column k estimate the limit. The odd columns of the
// epsilon algorithms do not.
func (t *Table[T]) HoldsEstimates(k int) bool { return t.Len(k) > 0 && (!t.evenOnly || k%2 == 0) }

// At returns entry n of column k, and false if it is undefined or outside the table. A vector belongs to the table.
func (t *Table[T]) At(k, n int) (entry T, defined bool) {
	if n < 0 || n >= t.Len(k) {
		return entry, false
	}
	components := entryOf(t.columns[k], n, t.components)
	if math.IsNaN(components[0]) {
		return entry, false
	}
	switch e := any(&entry).(type) {
	case *float64:
		*e = components[0]
	case *[]float64:
		*e = components
	}
	return entry, true
}

// Estimate returns the final estimate of the limit and its place: the last defined entry of the highest column
// that estimates and has one. When k is 0, nothing was defined but the sequence, and the estimate is its last term.
func (t *Table[T]) Estimate() (limit T, k, n int) {
	for k = t.Columns() - 1; k >= 0; k-- {
		if !t.HoldsEstimates(k) {
			continue
		}
		for n = t.Len(k) - 1; n >= 0; n-- {
			if entry, defined := t.At(k, n); defined {
				return entry, k, n
			}
		}
	}
	return limit, 0, 0 // only the zero Table has no terms
}

func entryOf(column []float64, n, components int) []float64 {
	end := (n + 1) * components
	return column[n*components : end : end]
}
