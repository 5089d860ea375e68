package main

// twoLoops emits the kernels of products.go in package fused, which says what they do. Each has straight code for
// every size up to a group, in which the unknowns stay in registers.
func twoLoops() {
	function("firstLoop", "(alpha, sg, lastRow *float64, stride, k int) float64")
	forEachSize(1, groupRows, firstLoop)
	function("secondLoop", "(p, alpha *float64, gamma float64, firstRow *float64, stride, k int)")
	forEachSize(1, groupRows, secondLoop)
}

// forEachSize runs the code that body emits for the parameter k, which must return. The largest is found first.
func forEachSize(fewest, most int, body func(k int)) {
	for k := most; k > fewest; k-- {
		fewer := newLabel("fewer")
		m.jumpIfConstant(m.param("k"), less, k, fewer)
		body(k)
		m.label(fewer)
	}
	body(fewest)
}

// oneElement is a block that is the first element of an array.
var oneElement = block{shape: shape{width: 1}, count: 1}

// timesEntry returns x·row[i].
func timesEntry(x value, row integer, i int) value {
	product := fresh(1)
	m.applyTo(oneElement.shape, opMul, product[0], x[0], element(row, 0, i))
	return product
}

func rowStride() integer {
	stride := m.param("stride")
	m.shiftLeft(stride, 3)
	return stride
}

func firstLoop(k int) {
	b, out, sg, row, stride := oneElement, m.param("alpha"), m.param("sg"), m.param("lastRow"), rowStride()
	sq, fall := make([]value, k), b.zeros(1)
	for j := range sq {
		sq[j] = b.past(j).load(sg)
	}
	for j := k - 1; j >= 0; j-- {
		alpha := timesEntry(sq[j], row, j)
		for i := j - 1; i >= 0; i-- { // the sum that the next unknown waits for comes first
			b.update(opAdd, sq[i], timesEntry(alpha, row, i))
		}
		b.past(j).store(out, alpha)
		b.update(opSub, fall, b.mul(alpha, sq[j]))
		m.sub(row, stride)
	}
	m.returnScalar(0, fall[0])
	finish()
}

func secondLoop(k int) {
	b, out, alpha, row, stride := oneElement, m.param("p"), m.param("alpha"), m.param("firstRow"), rowStride()
	gamma, p := b.scalarParam("gamma"), make([]value, k)
	for j := range p {
		yr := timesEntry(gamma, out, j)
		for i := range j {
			b.update(opSub, yr, timesEntry(p[i], row, i))
		}
		p[j] = b.sub(b.past(j).load(alpha), timesEntry(yr, row, j))
		b.past(j).store(out, p[j])
		m.add(row, stride)
	}
	finish()
}
