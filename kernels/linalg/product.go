package linalg

// The products give the same bits on every machine. In each, dst must not overlap x.

// Product writes A·x to dst.
func (a *Sparse) Product(dst, x []float64) {
	for i := range dst[:a.Rows] {
		columns, values := a.Row(i)
		values = values[:len(columns)]
		sum := 0.0
		for k, j := range columns {
			sum += float64(values[k] * x[j])
		}
		dst[i] = sum
	}
}

// TransposedProduct writes Aᵀ·x to dst.
func (a *Sparse) TransposedProduct(dst, x []float64) {
	clear(dst[:a.Cols])
	for i, xi := range x[:a.Rows] {
		columns, values := a.Row(i)
		values = values[:len(columns)]
		for k, j := range columns {
			dst[j] += float64(values[k] * xi)
		}
	}
}

// SymmetricProduct writes S·x to dst, where S is the symmetric matrix whose lower triangle a holds.
func (a *Sparse) SymmetricProduct(dst, x []float64) {
	dst = dst[:a.Rows]
	for i, xi := range x[:a.Rows] {
		columns, values := a.Row(i)
		sum := 0.0
		if last := len(columns) - 1; last >= 0 && columns[last] == i {
			sum = float64(values[last] * xi)
			columns = columns[:last]
		}
		values = values[:len(columns)]
		for k, j := range columns {
			sum += float64(values[k] * x[j])
			dst[j] += float64(values[k] * xi)
		}
		dst[i] = sum
	}
}
