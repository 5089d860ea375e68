package vec

// Long vectors go through Dots2 in parts, so that u and v stay in cache while
// a batch of rows passes them.
const (
	partLength = 2048 // a multiple of the 32 lanes
	partRows   = 24
)

// Dots2 sets outU[k] = Dot(rows[k], u) and outV[k] = Dot(rows[k], v), to the
// bit, reading each row once. The outputs must not overlap the inputs.
func Dots2(outU, outV []float64, rows [][]float64, u, v []float64) {
	checkLen(len(rows), outU)
	checkLen(len(rows), outV)
	checkLen(len(u), v)
	for _, row := range rows {
		checkLen(len(u), row)
	}
	switch path := Active(); {
	case path == Off || len(rows) == 0 || len(u) == 0:
		for k, row := range rows {
			outU[k], outV[k] = Dot(row, u), Dot(row, v)
		}
	case len(u) > 2*partLength:
		for k := 0; k < len(rows); k += partRows {
			dots2InParts(path, outU[k:], outV[k:], rows[k:min(k+partRows, len(rows))], u, v)
		}
	case path == AVX512:
		dots2AVX512(&outU[0], &outV[0], &rows[0], len(rows), &u[0], &v[0], len(u))
	default:
		dots2AVX2(&outU[0], &outV[0], &rows[0], len(rows), &u[0], &v[0], len(u))
	}
}

func dots2InParts(path Path, outU, outV []float64, rows [][]float64, u, v []float64) {
	var sums [partRows][2]lanes
	for from := 0; from < len(u); from += partLength {
		to := min(from+partLength, len(u))
		if path == AVX512 {
			dots2PartAVX512(&sums[0][0][0], &rows[0], len(rows), &u[0], &v[0], from, to)
		} else {
			dots2PartAVX2(&sums[0][0][0], &rows[0], len(rows), &u[0], &v[0], from, to)
		}
	}
	for k := range rows {
		outU[k], outV[k] = Sum(sums[k][0][:]), Sum(sums[k][1][:])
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
	switch path := Active(); {
	case len(rows) == 0 || len(dst) == 0:
		clear(dst)
	case path == AVX512:
		combineAVX512(&dst[0], &coeffs[0], &rows[0], len(rows), len(dst))
	case path == AVX2:
		combineAVX2(&dst[0], &coeffs[0], &rows[0], len(rows), len(dst))
	default:
		combineGo(dst, coeffs, rows)
	}
}

func combineGo(dst, coeffs []float64, rows [][]float64) {
	i := 0
	for ; i+4 <= len(dst); i += 4 {
		c, r := coeffs[0], rows[0][i:i+4:i+4]
		s0, s1, s2, s3 := float64(c*r[0]), float64(c*r[1]), float64(c*r[2]), float64(c*r[3])
		for k := 1; k < len(rows); k++ {
			c, r = coeffs[k], rows[k][i:i+4:i+4]
			s0 += float64(c * r[0])
			s1 += float64(c * r[1])
			s2 += float64(c * r[2])
			s3 += float64(c * r[3])
		}
		dst[i], dst[i+1], dst[i+2], dst[i+3] = s0, s1, s2, s3
	}
	for ; i < len(dst); i++ {
		sum := float64(coeffs[0] * rows[0][i])
		for k := 1; k < len(rows); k++ {
			sum += float64(coeffs[k] * rows[k][i])
		}
		dst[i] = sum
	}
}
