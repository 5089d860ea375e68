package kkt

import (
	"math"
	"slices"
)

// Box is a range for each element of a vector. The zero Box restricts nothing.
type Box struct{ Lower, Upper []float64 }

// NewBox returns a box of the given size, which shares its slices. A nil side stands for ∓missing.
func NewBox(size int, lower, upper []float64, missing float64) Box {
	if lower == nil {
		lower = slices.Repeat([]float64{0 - missing}, size)
	}
	if upper == nil {
		upper = slices.Repeat([]float64{missing}, size)
	}
	return Box{lower, upper}
}

// Fixed reports whether range i is one value.
func (b Box) Fixed(i int) bool { return b.Lower != nil && b.Lower[i] == b.Upper[i] }

// Facing returns the limit of range i that a move of the given sign meets.
func (b Box) Facing(i int, sign float64) float64 {
	if sign > 0 {
		return b.Upper[i]
	}
	return b.Lower[i]
}

// Room returns how far element i may move from value in the direction of sign.
func (b Box) Room(i int, value, sign float64) float64 {
	switch {
	case b.Lower == nil:
		return math.Inf(1)
	case sign > 0:
		return max(0, b.Upper[i]-value)
	}
	return max(0, value-b.Lower[i])
}

// Outside returns the distance of value from range i.
func (b Box) Outside(i int, value float64) float64 {
	switch {
	case value < b.Lower[i]:
		return b.Lower[i] - value
	case value <= b.Upper[i]:
		return 0 * math.Abs(value) // NaN for an infinite value
	}
	return value - b.Upper[i]
}

// Violation sums the distances of x from its ranges.
func (b Box) Violation(x []float64) (sum float64) {
	for i := range b.Lower {
		sum += b.Outside(i, x[i])
	}
	return sum
}

// Project moves x to the nearest point of the box, and returns how many elements that changed.
func (b Box) Project(x []float64) (moved int) {
	for i := range b.Lower {
		if b.Outside(i, x[i]) > 0 {
			x[i] = min(max(x[i], b.Lower[i]), b.Upper[i])
			moved++
		}
	}
	return moved
}

// Binds reports whether the limit of range i that the multiplier pushes against holds the element. An interior
// method never reaches its limits, so one that is near counts if the multiplier exceeds the slack (El-Bakry, Tapia
// and Zhang, SIAM Review 36, 1994).
func (b Box) Binds(i int, value, multiplier float64) bool {
	const near = 1e-4
	slack := b.Room(i, value, multiplier)
	return b.Fixed(i) || slack < min(math.Abs(multiplier), near*max(1, math.Abs(value)))
}

// Active reports whether element i is held by a limit, or is at one to eight digits.
func (b Box) Active(i int, value, multiplier float64) bool {
	const digits = 1e-8
	return b.Binds(i, value, multiplier) || min(b.Room(i, value, 1), b.Room(i, value, -1)) <= digits*math.Abs(value)
}
