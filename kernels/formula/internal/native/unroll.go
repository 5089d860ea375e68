package native

import "slices"

const (
	// A trip of an unrolled loop has tripRounds rounds, which is once through the registers of a sum.
	tripRounds = sumRegisters
	// A body of more operations than this gains nothing from unrolling, and would crowd the instruction cache.
	maxUnrolled = 128
	// Fewer trips than this do not repay the time that it takes to make their code.
	minTrips = 3
)

// A span is the operations from one Value up to another.
type span struct{ from, end Value }

// prune marks the operations whose results nothing needs.
func (k *Kernel) prune() {
	needed := make([]bool, len(k.operations))
	for v, o := range slices.Backward(k.operations) {
		if !needed[v] && o.kind < store {
			k.operations[v] = operation{}
			continue
		}
		needed[o.a], needed[o.b], needed[o.c] = true, true, true
	}
}

// unroll appends a second body, of tripRounds rounds, if that is worth it. It saves the counting between rounds and
// the copying of carries and sums.
func (k *Kernel) unroll() span {
	body := k.operations
	if k.longest < minTrips*tripRounds*k.width || len(body) > maxUnrolled {
		return span{}
	}
	// What a carry holds in any round but the first is what the round before has computed.
	kept := map[Value]Value{}
	for _, o := range body {
		if o.kind == keep {
			kept[o.b] = o.a
		}
	}
	var copies [tripRounds][]Value
	for round := range copies {
		copies[round] = make([]Value, len(body))
	}
	var inRound func(v Value, round int) Value
	inRound = func(v Value, round int) Value {
		switch kind := body[v].kind; {
		case kind == carry && round > 0:
			return inRound(kept[v], round-1)
		case kind < load:
			return v
		}
		return copies[round][v]
	}

	folds := k.foldableLoads()
	for round := range tripRounds {
		for v, o := range body {
			if o.kind < load || o.kind == keep && round < tripRounds-1 {
				continue
			}
			if folds[v] {
				o.kind = inPlace
			}
			if folds[o.a] {
				o.a, o.b = o.b, o.a
			}
			o.a, o.round = inRound(o.a, round), round
			if o.kind != keep {
				o.b = inRound(o.b, round)
			}
			copies[round][v] = k.append(o)
		}
	}
	return span{Value(len(body)), Value(len(k.operations))}
}

// foldableLoads finds the loads that their only user can do itself, as its second operand. No store may come between
// the two, since it could be to the same memory.
func (k *Kernel) foldableLoads() []bool {
	uses, folds := make([]int, len(k.operations)), make([]bool, len(k.operations))
	for _, o := range k.operations {
		uses[o.a]++
		uses[o.b]++
	}
	var lastStore Value
	foldable := func(v Value) bool { return k.operations[v].kind == load && uses[v] == 1 && v > lastStore }
	for v, o := range k.operations {
		switch {
		case o.kind == store:
			lastStore = Value(v)
		case o.kind != compute:
		case foldable(o.b):
			folds[o.b] = true
		case foldable(o.a) && (o.code == add || o.code == multiply):
			folds[o.a] = true
		}
	}
	return folds
}
