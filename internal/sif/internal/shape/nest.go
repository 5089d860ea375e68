package shape

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// indexNames holds the index of each level of a nest.
var indexNames = [...]string{"i", "j", "k"}

// nest is loops inside one another. For each point of its parent it has a run of points. The nil nest is one point.
// A column is a list with a value for each point of a nest, in order.
type nest struct {
	parent  *nest
	first   []float64 // the index at the start of each run
	lengths []float64
}

// plain returns the nest whose runs all start at index 1.
func plain(parent *nest, lengths []float64) *nest {
	return &nest{parent: parent, first: slices.Repeat([]float64{1}, len(lengths)), lengths: lengths}
}

func (n *nest) depth() int {
	if n == nil {
		return 0
	}
	return n.parent.depth() + 1
}

func (n *nest) index() string { return indexNames[n.parent.depth()] }

// offsets returns the number of points before each run.
func (n *nest) offsets() []float64 {
	offsets := make([]float64, len(n.lengths))
	for r := 1; r < len(offsets); r++ {
		offsets[r] = offsets[r-1] + n.lengths[r-1]
	}
	return offsets
}

// affine is a whole number plus whole multiples of the indices.
type affine struct {
	constant     int
	coefficients [len(indexNames)]int
}

func (a affine) isConstant() bool { return a.coefficients == [len(indexNames)]int{} }

func (a affine) String() string {
	var text strings.Builder
	term := func(factor int, index string) {
		if factor > 0 && text.Len() > 0 {
			text.WriteByte('+')
		}
		switch {
		case index == "":
			text.WriteString(strconv.Itoa(factor))
		case factor == 1:
			text.WriteString(index)
		default:
			text.WriteString(strconv.Itoa(factor) + "*" + index)
		}
	}
	for level, c := range a.coefficients {
		if c != 0 {
			term(c, indexNames[level])
		}
	}
	if a.constant != 0 || text.Len() == 0 {
		term(a.constant, "")
	}
	return text.String()
}

func isWhole(value float64) bool { return value == math.Trunc(value) && math.Abs(value) < 1<<31 }

// fit returns the affine function of the indices that gives a column, if there is one.
func (n *nest) fit(column []float64) (affine, bool) {
	if n == nil {
		return affine{constant: int(column[0])}, isWhole(column[0])
	}
	stride, ok := n.stride(column)
	if !ok {
		return affine{}, false
	}
	// Each run's value at index 0 must be affine in turn. An empty run takes that of its neighbour.
	bases := make([]float64, len(n.lengths))
	at := 0
	for r, length := range n.lengths {
		switch {
		case length > 0:
			bases[r] = column[at] - float64(stride*n.first[r])
			for empty := 0; at == 0 && empty < r; empty++ {
				bases[empty] = bases[r]
			}
		case r > 0:
			bases[r] = bases[r-1]
		}
		at += int(length)
	}
	a, ok := n.parent.fit(bases)
	a.coefficients[n.parent.depth()] = int(stride)
	return a, ok
}

// stride returns the whole step that a column takes throughout every run, if there is one.
func (n *nest) stride(column []float64) (stride float64, ok bool) {
	known := false
	for _, length := range n.lengths {
		run := column[:int(length)]
		column = column[len(run):]
		if !known && len(run) > 1 {
			stride, known = run[1]-run[0], true
		}
		for k, value := range run {
			if !isWhole(value) || k > 0 && value-run[k-1] != stride {
				return 0, false
			}
		}
	}
	return stride, true
}

// byRun returns the column of the parent, if a column is constant in each run.
func (n *nest) byRun(column []float64) ([]float64, bool) {
	values := make([]float64, len(n.lengths))
	for r, length := range n.lengths {
		run := column[:int(length)]
		if len(run) == 0 || !isConstant(run) {
			return nil, false
		}
		values[r], column = run[0], column[len(run):]
	}
	return values, true
}

// byIndex returns a table by the innermost index, from its least value on, if a column depends on that alone and
// the table is much the shorter.
func (n *nest) byIndex(column []float64) (table []float64, least float64, ok bool) {
	least, end := slices.Min(n.first), math.Inf(-1)
	for r, length := range n.lengths {
		end = max(end, n.first[r]+length)
	}
	if 2*(end-least) > float64(len(column)) {
		return nil, 0, false
	}
	table = make([]float64, int(end-least))
	known := make([]bool, len(table))
	for r, length := range n.lengths {
		at := int(n.first[r] - least)
		for k, value := range column[:int(length)] {
			if known[at+k] && table[at+k] != value {
				return nil, 0, false
			}
			table[at+k], known[at+k] = value, true
		}
		column = column[int(length):]
	}
	return table, least, true
}

// within returns a nest with runs of the given lengths inside parent. It chooses where the index starts in each run
// so that the compiler can do most with the columns, of which the first are the subscripts of x.
func within(parent *nest, lengths []float64, subscripts, others [][]float64) *nest {
	fromOne := plain(parent, lengths)
	if parent == nil || len(subscripts) == 0 {
		return fromOne
	}
	// An index that is itself the first subscript shows a moving sum for what it is.
	var following *nest
	if stride, ok := fromOne.stride(subscripts[0]); ok && stride == 1 && !slices.Contains(lengths, 0) {
		following = &nest{parent: parent, first: fromOne.offsets(), lengths: lengths}
		for r, offset := range following.first {
			following.first[r] = subscripts[0][int(offset)]
		}
		if following.allByIndex(subscripts) && following.allByIndex(others) {
			return following
		}
	}
	for _, column := range subscripts {
		if a, ok := fromOne.fit(column); ok && !a.isConstant() {
			return fromOne
		}
	}
	if following != nil && following.allFit(subscripts) {
		return following
	}
	// The index counts all the terms, as in a compressed sparse matrix.
	counting := &nest{parent: parent, first: fromOne.offsets(), lengths: lengths}
	for r := range counting.first {
		counting.first[r]++
	}
	return counting
}

// allFit reports whether the columns are affine.
func (n *nest) allFit(columns [][]float64) bool {
	return !slices.ContainsFunc(columns, func(column []float64) bool { _, ok := n.fit(column); return !ok })
}

// allByIndex reports whether the columns depend on the innermost index alone.
func (n *nest) allByIndex(columns [][]float64) bool {
	for _, column := range columns {
		a, isAffine := n.fit(column)
		a.coefficients[n.parent.depth()] = 0
		if isConstant(column) || isAffine && a.isConstant() {
			continue
		}
		if _, _, ok := n.byIndex(column); !ok {
			return false
		}
	}
	return true
}

func isConstant(column []float64) bool {
	return !slices.ContainsFunc(column, func(value float64) bool { return value != column[0] })
}
