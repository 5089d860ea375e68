// Package fused holds the methods' inner loops. Each does in one pass over its vectors what would take several calls
// to package vec, and like those gives the same bits on every path and allocates nothing.
//
// A sum here has 8 lanes, not vec's 32, since a kernel keeps several at once. They start at +0, term i is added to
// lane i mod 8 in order of i, and the upper half is then added to the lower until one is left.
//
// The vectors of a call have one length, of at least 1, and do not overlap unless the function says so.
package fused

//go:generate go run -C ../asmgen . ../fused

type lanes [8]float64

func (l *lanes) add(i int, x, y float64) { l[i&7] += float64(x * y) }

func (l *lanes) total() float64 {
	return ((l[0] + l[4]) + (l[2] + l[6])) + ((l[1] + l[5]) + (l[3] + l[7]))
}

// first returns the start of x, which must have n elements.
func first(x []float64, n int) *float64 {
	if len(x) != n {
		panic("fused: vectors of different lengths")
	}
	return &x[0]
}
