package main

// A sum is the partial sums of a reduction: element i goes to lane i mod the number of lanes.
type sum struct {
	op    operation
	round block // as many elements as there are lanes
	// The lanes are in registers, or if that is nil, at home in the frame.
	registers value
	home      address
}

// newSum returns lanes that start at +0.
func newSum(op operation, lanes int) *sum {
	round := span(lanes)
	return &sum{op: op, round: round, registers: round.zeros(round.count)}
}

// newSumInFrame is newSum for a kernel that has no registers to spare.
func newSumInFrame(op operation, lanes int) *sum {
	s := &sum{op: op, round: span(lanes), home: local(lanes)}
	s.inFrame(s.round).store(frame, s.round.zeros(1))
	return s
}

// inFrame returns the part of the frame that holds the lanes of b's elements. Unless b is a single element, its index
// must be at the start of a round.
func (s *sum) inFrame(b block) block {
	lanes := s.round.size()
	part := block{shape: shape{width: b.width}, count: min(b.size(), lanes) / b.width, skip: s.home.offset/8 + b.skip%lanes}
	if b.width == 1 {
		part.index = b.lane
	}
	return part
}

// add adds term(j) to the lanes of the block's j-th register, for each j in turn.
func (s *sum) add(b block, term func(j int) value) {
	lanes, first := s.registers, b.skip/b.width
	if s.registers == nil {
		lanes, first = s.inFrame(b).load(frame), 0
	}
	for j := range b.count {
		b.update(s.op, value{lanes.at(first + j)}, term(j))
	}
	if s.registers == nil {
		s.inFrame(b).store(frame, lanes)
	}
}

// addValue adds a term that is computed already.
func (s *sum) addValue(b block, term value) {
	s.add(b, func(j int) value { return term[j : j+1] })
}

// spill moves the lanes to the frame, until restore puts them back in the same registers.
func (s *sum) spill() (restore func()) {
	registers := s.registers
	if registers == nil {
		return func() {}
	}
	s.registers, s.home = nil, local(s.round.size())
	part := s.inFrame(s.round)
	part.store(frame, registers)
	return func() {
		for j, r := range registers {
			m.load(part.shape, r, part.address(frame, j))
		}
		s.registers = registers
	}
}

// total returns the sum in the first lane of a register.
func (s *sum) total() vector {
	if s.registers == nil {
		return fold(s.op, s.inFrame(s.round).load(frame))
	}
	return fold(s.op, s.registers)
}

// fold combines the lanes of v, upper half with lower half, down to one.
func fold(op operation, v value) vector {
	b := span(fullWidth())
	for len(v) > 1 {
		v = b.apply(op, v[:len(v)/2], v[len(v)/2:])
	}
	for b.width > 1 {
		upper := m.upperHalf(b.shape, v[0])
		b.width /= 2
		v = b.apply(op, v, value{upper})
	}
	return v[0]
}
