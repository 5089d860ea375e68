// Package accel estimates the limit of a sequence from its first terms.
package accel

import "math"

// undefined stands for an entry that has no value.
var undefined = math.NaN()

func finite(x float64) bool { return x-x == 0 }
