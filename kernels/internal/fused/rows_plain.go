package fused

import "unsafe"

// singles returns the float32s that are packed in v.
func singles(v []float64) []float32 {
	return unsafe.Slice((*float32)(unsafe.Pointer(unsafe.SliceData(v))), 2*len(v))
}

func dotRowGo(row, x []float64, single bool) float64 {
	if single {
		return dotGo(singles(row)[:len(x)], x)
	}
	return dotGo(row, x)
}

func dotGo[T float32 | float64](x []T, y []float64) float64 {
	var s0, s1, s2, s3, s4, s5, s6, s7 float64
	times := func(a T, b float64) float64 { return float64(float64(a) * b) }
	for ; len(x) >= 8; x, y = x[8:], y[8:] {
		a, b := (*[8]T)(x), (*lanes)(y)
		s0, s1, s2, s3 = s0+times(a[0], b[0]), s1+times(a[1], b[1]), s2+times(a[2], b[2]), s3+times(a[3], b[3])
		s4, s5, s6, s7 = s4+times(a[4], b[4]), s5+times(a[5], b[5]), s6+times(a[6], b[6]), s7+times(a[7], b[7])
	}
	sum := lanes{s0, s1, s2, s3, s4, s5, s6, s7}
	for i, v := range x {
		sum.add(i, float64(v), y[i])
	}
	return sum.total()
}

// combineGo takes at most a group of rows.
func combineGo(dst []float64, a float64, x, weights []float64, rows [][]float64, single bool) {
	if !single {
		combineRowsGo(dst, a, x, weights, rows)
		return
	}
	var unpacked [group][]float32
	for k, row := range rows {
		unpacked[k] = singles(row)
	}
	combineRowsGo(dst, a, x, weights, unpacked[:len(rows)])
}

func combineRowsGo[T float32 | float64](dst []float64, a float64, x, weights []float64, rows [][]T) {
	weights = weights[:len(rows)]
	i := 0
	for ; i+4 <= len(dst); i += 4 {
		v := x[i : i+4 : i+4]
		s0, s1, s2, s3 := float64(a*v[0]), float64(a*v[1]), float64(a*v[2]), float64(a*v[3])
		for k, w := range weights {
			r := rows[k][i : i+4 : i+4]
			s0, s1 = s0+float64(w*float64(r[0])), s1+float64(w*float64(r[1]))
			s2, s3 = s2+float64(w*float64(r[2])), s3+float64(w*float64(r[3]))
		}
		dst[i], dst[i+1], dst[i+2], dst[i+3] = s0, s1, s2, s3
	}
	for ; i < len(dst); i++ {
		sum := float64(a * x[i])
		for k, w := range weights {
			sum += float64(w * float64(rows[k][i]))
		}
		dst[i] = sum
	}
}

func roundDifferencesGo(s, y []float32, oldX, oldG, x, g []float64, sFactor, yFactor float64) (sy, yy, sg, ss float64) {
	var sums [4]lanes
	for i := range x {
		s[i], y[i] = float32((x[i]-oldX[i])*sFactor), float32((g[i]-oldG[i])*yFactor)
		move, change := float64(s[i]), float64(y[i])
		sums[0].add(i, move, change)
		sums[1].add(i, change, change)
		sums[2].add(i, move, g[i])
		sums[3].add(i, move, move)
	}
	return sums[0].total(), sums[1].total(), sums[2].total(), sums[3].total()
}
