package unroll

import (
	"math/bits"
	"slices"

	"github.com/optsweep/optsweep/kernels/formula/internal/native"
)

// lanesFor returns the least power of two that is at least count, and lanesWithin the greatest that is at most count.
func lanesFor(count int) int    { return 1 << bits.Len(uint(count-1)) }
func lanesWithin(count int) int { return 1 << (bits.Len(uint(count)) - 1) }

// A part is a register with some of the numbers that are being packed. It has the k-th in the lane order[k], or else
// that is AnyLane.
type part struct {
	register ref
	order    native.Order
}

var noLanes = native.Order(slices.Repeat([]int8{native.AnyLane}, maxLanes))

// pack returns a register whose first lanes are the numbers.
func (b *Builder) pack(numbers []Number) ref {
	if allConstant(numbers) {
		return b.inRegister(numbers, 0).source
	}
	lanes := lanesFor(len(numbers))
	parts := make([]part, 0, 2*maxLanes)
	for k := range numbers {
		x := b.inRegister(numbers, k)
		j := slices.IndexFunc(parts, func(p part) bool { return p.register == x.source })
		if j < 0 {
			j, parts = len(parts), append(parts, part{x.source, noLanes})
		}
		parts[j].order[k] = int8(x.index)
	}
	for len(parts) > 1 {
		parts = append(parts[2:], b.merge(lanes, parts[0], parts[1]))
	}
	for k := range numbers {
		if p := parts[0]; p.order[k] != int8(k) {
			return b.merge(lanes, p, part{p.register, noLanes}).register
		}
	}
	return parts[0].register
}

// merge returns a part that has the numbers of both in their own lanes.
func (b *Builder) merge(lanes int, first, second part) part {
	o, merged := operation{kind: shuffle, lanes: lanes, a: first.register, b: second.register, order: first.order}, noLanes
	for k, lane := range second.order {
		if lane >= 0 {
			o.order[k] = native.SecondLanes + lane
		}
		if o.order[k] >= 0 {
			merged[k] = int8(k)
		}
	}
	return part{b.shared(o), merged}
}

// inRegister returns the k-th of the numbers as a lane. It brings constants and elements in with their neighbours.
func (b *Builder) inRegister(numbers []Number, k int) Number {
	x, lanes := numbers[k], lanesFor(len(numbers))
	if b.nodes[x.source].kind != array {
		return x
	}
	least, greatest := x.index, x.index
	for _, other := range numbers {
		if other.source == x.source {
			least, greatest = min(least, other.index), max(greatest, other.index)
		}
	}
	if x.source == constants {
		var indices [maxLanes]int32
		for j := range lanes {
			if indices[j] = least; j < len(numbers) && numbers[j].source == constants {
				indices[j] = numbers[j].index
			}
		}
		return Number{b.literal(lanes, indices), int32(k)}
	}
	if least == greatest && lanes > 1 {
		return Number{b.shared(operation{kind: broadcast, lanes: lanes, a: x.source, at: int(x.index)}), int32(k)}
	}
	// Loads stay inside the array. Where one does not do they start at multiples of their length, to be shared.
	length, at := b.nodes[x.source].at, int(least)
	lanes = min(lanes, lanesWithin(length))
	if int(greatest-least) >= lanes {
		at = int(x.index) / lanes * lanes
	}
	at = min(at, length-lanes)
	return Number{b.shared(operation{kind: load, lanes: lanes, a: x.source, at: at}), x.index - int32(at)}
}

// scattered reports whether the numbers are in so many registers that it is cheaper to treat them apart.
func (b *Builder) scattered(numbers []Number) bool {
	sources := 0
	for k, x := range numbers {
		if !slices.ContainsFunc(numbers[:k], func(earlier Number) bool { return earlier.source == x.source }) {
			sources++
		}
	}
	return 4*sources > 3*len(numbers)
}

// storeAll returns the stores that write the defined ones of the numbers to an array.
func (b *Builder) storeAll(target ref, numbers []Number) (stores []ref) {
	for at := 0; at < len(numbers); {
		if numbers[at].source == undefined {
			at++
			continue
		}
		lanes := lanesWithin(min(b.width, len(numbers)-at))
		for lanes > 1 && (at%lanes != 0 || slices.Contains(numbers[at:at+lanes], Number{}) || b.scattered(numbers[at:at+lanes])) {
			lanes /= 2
		}
		stores = append(stores, b.shared(operation{kind: store, lanes: lanes, a: target, b: b.pack(numbers[at : at+lanes]), at: at}))
		at += lanes
	}
	return stores
}
