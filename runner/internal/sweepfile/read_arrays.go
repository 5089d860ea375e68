package sweepfile

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/datafile"
	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/linalg"
)

// dataSet is the data of one problem.
type dataSet struct {
	arrays   map[string][]float64
	matrices map[string]*formula.Matrix
}

// readNamedData reads the form of data that gives each array by name: inline, or as part of a file.
func (r *reader) readNamedData(n *node, gaps bool) dataSet {
	data := dataSet{map[string][]float64{}, map[string]*formula.Matrix{}}
	tables := map[string][][]float64{} // by columns, so that rows with gaps can be dropped
	var spacings []rowSpacing
	for i, key := range n.keys {
		name, item := key.text, n.items[i]
		if item.kind == scalar && !item.isNumber() && filepath.Ext(item.text) != "" && !strings.Contains(item.text, ",") {
			item = (&node{kind: mapping, line: item.line}).with("file", item)
		}
		switch {
		case item.kind == mapping:
			spacings = append(spacings, r.readDataFile(name, item, gaps, data, tables))
		case item.kind == list && len(item.items) > 0 && item.items[0].kind == list:
			tables[name] = r.readInlineMatrix(name, item, gaps)
		default:
			data.arrays[name] = r.readInlineArray(name, item, gaps)
		}
	}
	if err := checkAligned(spacings); err != nil {
		r.fail(n, "data: %v", err)
	}
	if gaps && r.err == nil {
		r.dropGaps(n, data, tables)
	}
	for name, columns := range tables {
		if r.err == nil {
			data.matrices[name] = byRows(columns)
		}
	}
	return data
}

// readInlineArray reads a list of numbers, in which a gap is NaN if gaps are allowed.
func (r *reader) readInlineArray(name string, n *node, gaps bool) (values []float64) {
	for _, item := range r.items(n, "data "+name) {
		switch isGap := item.kind == null || item.kind == scalar && datafile.IsGap(item.text); {
		case isGap && gaps:
			values = append(values, math.NaN())
		case isGap:
			r.fail(item, "data %s: want a finite number, not %s; %s", name, item.describe(), howToSkip)
		default:
			values = append(values, r.number(item, "data "+name))
		}
	}
	return values
}

func (r *reader) readInlineMatrix(name string, n *node, gaps bool) [][]float64 {
	columns := make([][]float64, len(n.items[0].items))
	for i, item := range n.items {
		row := r.readInlineArray(name, item, gaps)
		if len(row) != len(columns) {
			r.fail(item, "row %d of %s has %s, and its first has %d", i+1, name, display.Plural(len(row), "number"), len(columns))
			return nil
		}
		for j, value := range row {
			columns[j] = append(columns[j], value)
		}
	}
	return columns
}

// readDataFile reads a Matrix Market file, one column of a table, or several columns as a matrix.
func (r *reader) readDataFile(name string, n *node, gaps bool, data dataSet, tables map[string][][]float64) (spacing rowSpacing) {
	r.onlyKeys(n, "data "+name, "file", "column", "columns")
	r.refuseBoth(n, "column", "columns")
	file, choice := n.get("file"), cmp.Or(n.get("column"), n.get("columns"))
	if file == nil {
		r.fail(n, "data %s needs a file, as in {file: table.csv, column: %[1]s}", name)
		return spacing
	}
	if isMatrixMarket(file.text) {
		if choice != nil {
			r.fail(choice, "a Matrix Market file is read whole, so it takes no columns")
		}
		r.withFile(file, "data", func(path string, content io.Reader) error { return data.addMarket(name, path, content) })
		return spacing
	}
	var choices []string
	for _, item := range r.items(choice, "columns") {
		choices = append(choices, r.text(item, "columns"))
	}
	r.withFile(file, "data", func(path string, content io.Reader) error {
		sheet, chosen, err := r.findColumns(name, path, content, choices)
		if err != nil {
			return err
		}
		columns, err := columnsOf(sheet, chosen, gaps)
		switch {
		case err != nil:
			return err
		case n.get("column") != nil && len(columns) > 1:
			return fmt.Errorf("column names %d columns: for a matrix write columns", len(columns))
		case n.get("columns") == nil && len(columns) == 1:
			data.arrays[name] = columns[0]
		default:
			tables[name] = columns
		}
		spacing = spacingOf(file.text, sheet)
		return nil
	})
	return spacing
}

func isMatrixMarket(path string) bool {
	return strings.HasSuffix(strings.TrimSuffix(strings.ToLower(path), ".gz"), ".mtx")
}

// findColumns finds the chosen columns and ranges of columns. With no choice it takes the one that has the array's name
// for its heading, or else all.
func (r *reader) findColumns(name, path string, content io.Reader, choices []string) (*datafile.Sheet, []int, error) {
	var shape datafile.Shape
	for _, choice := range choices {
		if !strings.Contains(choice, "..") {
			shape.Headings = append(shape.Headings, choice)
		}
	}
	sheet, err := shape.Read(path, content)
	if err != nil {
		return nil, nil, err
	}
	var chosen []int
	for _, choice := range choices {
		columns, err := sheet.FindRange(choice)
		if err != nil {
			return nil, nil, err
		}
		chosen = append(chosen, columns...)
	}
	if len(choices) > 0 {
		return sheet, chosen, nil
	}
	if j, err := sheet.Find(name); err == nil {
		return sheet, []int{j}, nil
	}
	if hasRowNames(sheet) {
		r.notes.add("the first column of %s has no heading, so it is taken for the rows' names and left out of %s", filepath.Base(path), name)
	}
	return sheet, withoutRowNames(sheet), nil
}

// addMarket adds a Matrix Market file as a matrix, or as an array if it has one column.
func (data dataSet) addMarket(name, path string, content io.Reader) error {
	m, err := datafile.ReadMatrix(path, content)
	if err != nil {
		return err
	}
	if !m.Dense && m.Cols > 1 {
		sparse, err := linalg.NewSparse(m.Rows, m.Cols, m.Entries)
		data.matrices[name] = (*formula.Matrix)(sparse)
		return err
	}
	values := make([]float64, m.Rows*m.Cols)
	for _, e := range m.Entries {
		values[e.Row*m.Cols+e.Col] += e.Value
	}
	if m.Cols == 1 {
		data.arrays[name] = values
	} else {
		data.matrices[name] = &formula.Matrix{Rows: m.Rows, Cols: m.Cols, Values: values}
	}
	return nil
}

func byRows(columns [][]float64) *formula.Matrix {
	m := &formula.Matrix{Rows: len(columns[0]), Cols: len(columns)}
	m.Values = make([]float64, m.Rows*m.Cols)
	for j, column := range columns {
		for i, value := range column {
			m.Values[i*m.Cols+j] = value
		}
	}
	return m
}

// dropGaps leaves out the rows that have a gap. Columns of one length lose the same rows, whichever files they come
// from, since a formula pairs them by row.
func (r *reader) dropGaps(n *node, data dataSet, tables map[string][][]float64) {
	groups := map[int][]*[]float64{}
	arrays := map[string]*[]float64{}
	for name, column := range data.arrays {
		arrays[name] = &column
		groups[len(column)] = append(groups[len(column)], &column)
	}
	for _, columns := range tables {
		for j, column := range columns {
			groups[len(column)] = append(groups[len(column)], &columns[j])
		}
	}
	for _, rows := range slices.Sorted(maps.Keys(groups)) {
		dropped := dropTogether(groups[rows])
		if dropped == 0 {
			continue
		}
		r.notes.add("%s of %s left out for gaps, from the data on line %d", display.Count(dropped), display.Plural(rows, "row"), n.line)
		if dropped == rows {
			r.fail(n, "every row has a gap in a column that is used")
		}
		for name, m := range data.matrices {
			if m.Rows == rows {
				r.fail(n, "rows with gaps cannot be left out of the Matrix Market file of %s, which has as many: remove them from both files", name)
			}
		}
	}
	for name, column := range arrays {
		data.arrays[name] = *column
	}
}

func dropTogether(group []*[]float64) (dropped int) {
	columns := make([][]float64, len(group))
	for k, column := range group {
		columns[k] = *column
	}
	dropped = datafile.DropGaps(columns)
	for k, column := range group {
		*column = columns[k]
	}
	return dropped
}
