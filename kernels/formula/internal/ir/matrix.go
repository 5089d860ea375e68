package ir

// Layout is a matrix among the elements of an array: Array[Base + i·RowStride + j·ColStride], counted from 0.
type Layout struct {
	Array                *Array
	Base                 int
	Rows, Cols           int
	RowStride, ColStride int
}

// Transposed returns the layout with rows and columns exchanged.
func (a Layout) Transposed() Layout {
	return Layout{a.Array, a.Base, a.Cols, a.Rows, a.ColStride, a.RowStride}
}

// Strided is the elements Base + Σ Strides[k]·m[k] of an array, where m[k] counts the turns of the k-th loop from 0.
type Strided struct {
	Array   *Array
	Base    int
	Strides [MaxDepth]int
}

// Len returns the number of values of the index at a level of a Rectangular domain.
func (d *Domain) Len(level int) int { return d.Level(level).Longest() }

// StridedOver returns the elements that a Load names over a Rectangular domain.
func StridedOver(d *Domain, e *Node) Strided {
	s, ordinal := Strided{Array: e.Array, Base: e.At.Const, Strides: e.At.Coef}, 1
	for level := d.Depth() - 1; level >= 0; level-- {
		s.Base += e.At.Coef[level] * d.Level(level).From.Whole(nil)
		if level < e.At.Depth {
			s.Strides[level] += ordinal
			ordinal *= d.Len(level)
		}
	}
	return s
}

// Product is a step seen as Out += Matrix·In, once for each point of its other loops.
type Product struct {
	Matrix   Layout
	Out, In  Strided
	Row, Col int  // the levels of the loops along Out and along In
	Gated    bool // the step takes 0 times anything to be 0
}

// AsProduct reports whether a step multiplies a vector by a dense matrix of data.
func AsProduct(step Step) (p Product, ok bool) {
	d, e := step.Domain, step.Value
	if step.Action != Accumulate || d.Depth() < 2 || e.Op != Mul && e.Op != Gate || !d.Rectangular() {
		return p, false
	}
	vector, matrix := e.A, e.B
	if vector.Op != Load || matrix.Op != Load || step.Target.Op != Load {
		return p, false
	}
	if !matrix.Array.Matrix && e.Op == Mul {
		vector, matrix = matrix, vector
	}
	m := StridedOver(d, matrix)
	p = Product{Out: StridedOver(d, step.Target), In: StridedOver(d, vector), Row: -1, Col: -1, Gated: e.Op == Gate}
	for level, stride := range m.Strides {
		out, in := p.Out.Strides[level] != 0, p.In.Strides[level] != 0
		switch {
		case stride == 0:
		case out && !in && p.Row < 0:
			p.Row = level
		case in && !out && p.Col < 0:
			p.Col = level
		default:
			return p, false
		}
	}
	if !matrix.Array.Matrix || p.Row < 0 || p.Col < 0 {
		return p, false
	}
	p.Matrix = Layout{m.Array, m.Base, d.Len(p.Row), d.Len(p.Col), m.Strides[p.Row], m.Strides[p.Col]}
	return p, true
}

// SparseRows is a matrix in compressed rows, whose values are the elements of an array.
type SparseRows struct {
	Start   []int
	Columns []int32
	Values  *Array
}

// OuterProducts adds Σₖ Weights[k]·uₖvₖᵀ to those entries of the lower triangle that Sum has.
type OuterProducts struct {
	Weights *Array
	Sides   [2]Gradients // u and v
	Sum     SparseRows
}

// Gradients is the rows Elements of a Jacobian, which is the identity if it is nil.
type Gradients struct {
	Jacobian *SparseRows
	Elements []int32
}
