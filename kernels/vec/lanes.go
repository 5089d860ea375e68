package vec

import "math"

// lanes holds the partial sums of the package's summation order. The functions
// in this file are the pure Go path of the reductions.
type lanes [32]float64

// total folds the lanes.
func (l *lanes) total() float64 {
	var eight shortLanes
	for j := range eight {
		eight[j] = (l[j] + l[j+16]) + (l[j+8] + l[j+24])
	}
	return eight.total()
}

// shortLanes stands in for lanes when there are fewer than 8 terms. They may be
// stored rather than added: the last lane stays +0, which absorbs any -0.
type shortLanes [8]float64

func (l *shortLanes) total() float64 {
	return ((l[0] + l[4]) + (l[2] + l[6])) + ((l[1] + l[5]) + (l[3] + l[7]))
}

func dotGo(x, y []float64) float64 {
	var l lanes
	l.addProducts(x, y)
	return l.total()
}

// addProducts takes four rounds at a time, to load and store each lane less often.
func (l *lanes) addProducts(x, y []float64) {
	for ; len(x) >= 128; x, y = x[128:], y[128:] {
		a, b := (*[128]float64)(x), (*[128]float64)(y)
		for j := range l {
			l[j] = l[j] + float64(a[j]*b[j]) + float64(a[j+32]*b[j+32]) + float64(a[j+64]*b[j+64]) + float64(a[j+96]*b[j+96])
		}
	}
	y = y[:len(x)]
	for i, v := range x {
		l[i&31] += float64(v * y[i])
	}
}

func sumGo(x []float64) float64 {
	var l lanes
	for i, v := range x {
		l[i&31] += v
	}
	return l.total()
}

func norm1Go(x []float64) float64 {
	var l lanes
	for i, v := range x {
		l[i&31] += math.Abs(v)
	}
	return l.total()
}

func squaredDistanceGo(x, y []float64) float64 {
	var l lanes
	y = y[:len(x)]
	for i, v := range x {
		d := v - y[i]
		l[i&31] += float64(d * d)
	}
	return l.total()
}
