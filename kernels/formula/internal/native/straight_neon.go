package native

func (a *neon) leaveAfter(int) { a.leave() }

func (a *neon) shift(count int) (op opcode, operand int) { return shiftLeft, count }

func (a *neon) arrange(_ int, r, first, second byte, order Order, _ func(literalKey) operand) (widest int) {
	lower, upper, lowerLane, upperLane := order.pair(first, second)
	if lowerLane == 0 && upperLane == 1 { // no instruction leaves both in place
		a.compute(2, shiftIn, scratch, upper, register(upper))
		upper, upperLane = scratch, 0
	}
	a.compute(2, [...]opcode{zipLower, shiftIn, zipUpper}[lowerLane+upperLane], r, lower, register(upper))
	return 2
}
