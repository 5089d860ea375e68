package vec

// Dots2 sets outU[k] = Dot(rows[k], u) and outV[k] = Dot(rows[k], v), to the
// bit, reading each row once. The outputs must not overlap the inputs.
func Dots2(outU, outV []float64, rows [][]float64, u, v []float64) {
	checkLen(len(rows), outU)
	checkLen(len(rows), outV)
	checkLen(len(u), v)
	for _, row := range rows {
		checkLen(len(u), row)
	}
	for k, row := range rows {
		outU[k], outV[k] = Dot(row, u), Dot(row, v)
	}
}

// Combine sets dst[i] = coeffs[0]*rows[0][i] + coeffs[1]*rows[1][i] + ..., added
// from left to right, in one pass. With no rows it sets dst to zero. dst may be
// one of the rows, but must not overlap coeffs.
func Combine(dst, coeffs []float64, rows [][]float64) {
	checkLen(len(rows), coeffs)
	for _, row := range rows {
		checkLen(len(dst), row)
	}
	if len(rows) == 0 {
		clear(dst)
		return
	}
	for i := range dst {
		sum := float64(coeffs[0] * rows[0][i])
		for k := 1; k < len(rows); k++ {
			sum += float64(coeffs[k] * rows[k][i])
		}
		dst[i] = sum
	}
}
