package vec

import "math"

// lanes holds the partial sums of the package's summation order. The functions
// in this file are the pure Go path of the reductions.
type lanes [32]float64

// total folds the lanes, of which only the first n can be other than +0.
func (l *lanes) total(n int) float64 {
	if n > 16 {
		for j := range 16 {
			l[j] += l[j+16]
		}
	}
	if n > 8 {
		for j := range 8 {
			l[j] += l[j+8]
		}
	}
	return ((l[0] + l[4]) + (l[2] + l[6])) + ((l[1] + l[5]) + (l[3] + l[7]))
}

func dotGo(x, y []float64) float64 {
	var l lanes
	y = y[:len(x)]
	for i, v := range x {
		l[i&31] += float64(v * y[i])
	}
	return l.total(len(x))
}

func sumGo(x []float64) float64 {
	var l lanes
	for i, v := range x {
		l[i&31] += v
	}
	return l.total(len(x))
}

func norm1Go(x []float64) float64 {
	var l lanes
	for i, v := range x {
		l[i&31] += math.Abs(v)
	}
	return l.total(len(x))
}

func squaredDistanceGo(x, y []float64) float64 {
	var l lanes
	y = y[:len(x)]
	for i, v := range x {
		d := v - y[i]
		l[i&31] += float64(d * d)
	}
	return l.total(len(x))
}
