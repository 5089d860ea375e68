package main

// The kernels of package ldl, whose kernels.go describes them. They work on blocks of eight rows.
const (
	frontRows  = 8
	frontBytes = 8 * frontRows
)

func frontal() {
	reduceColumn()
	packColumn()
	updateBlocks()
}

// scaledParam loads an integer parameter times 2^shift.
func scaledParam(name string, shift int) integer {
	r := m.param(name)
	m.shiftLeft(r, shift)
	return r
}

// whileBlocks repeats body, which takes size blocks, as long as that many are left.
func whileBlocks(left integer, size int, body func()) {
	loop, done := newLabel("blocks"), newLabel("done")
	m.label(loop)
	m.jumpIfConstant(left, less, size, done)
	body()
	m.addConstant(left, -size)
	m.jump(loop)
	m.label(done)
}

// panelBlocks returns the addresses of the next blocks of a panel, and moves the panel's address past them.
func panelBlocks(panel, blockBytes integer, size int) []integer {
	starts := make([]integer, size)
	for b := range starts {
		starts[b] = m.offset(panel, 0)
		m.add(panel, blockBytes)
	}
	return starts
}

// sumProducts returns, for each of the blocks of L and each of the given rows of w, the sum of their products over
// the columns of the panels.
func sumProducts(blocks []integer, w, count integer, firstRow, rows int) [][]value {
	b := span(frontRows)
	sums := make([][]value, rows)
	for j := range sums {
		for range blocks {
			sums[j] = append(sums[j], b.zeros(b.count))
		}
	}
	done := newLabel("summed")
	m.jumpIfConstant(count, equal, 0, done)
	repeat(count, frontRows, func(k integer) {
		b.index = k
		var columns []value
		for _, start := range blocks {
			columns = append(columns, b.load(start))
		}
		for j := range sums {
			factor := b.broadcast(element(w, k, firstRow+j))
			for i, column := range columns {
				b.update(opAdd, sums[j][i], b.mul(column, factor))
			}
		}
	})
	m.label(done)
	return sums
}

func reduceColumn() {
	function("reduceColumn", "(dst, source, l, w *float64, width, count, blocks int)")
	dst, source, l, w := m.param("dst"), m.param("source"), m.param("l"), m.param("w")
	blockBytes, count, left := scaledParam("width", 6), scaledParam("count", 3), m.param("blocks")
	for _, size := range pick([]int{4, 2, 1}, []int{2, 1}) {
		whileBlocks(left, size, func() {
			for i, sum := range sumProducts(panelBlocks(l, blockBytes, size), w, count, 0, 1)[0] {
				b := span(frontRows).past(i * frontRows)
				b.store(dst, b.sub(b.load(source), sum))
			}
			m.addConstant(dst, size*frontBytes)
			m.addConstant(source, size*frontBytes)
		})
	}
	finish()
}

func packColumn() {
	function("packColumn", "(l, w, x, y *float64, scale float64, width, blocks int)")
	l, w, x, y := m.param("l"), m.param("w"), m.param("x"), m.param("y")
	b := span(frontRows)
	scale, blockBytes := b.scalarParam("scale"), scaledParam("width", 6)
	whileBlocks(m.param("blocks"), 1, func() {
		b.store(l, b.mul(b.load(x), scale))
		b.store(w, b.load(y))
		m.add(l, blockBytes)
		m.add(w, blockBytes)
		m.addConstant(x, frontBytes)
		m.addConstant(y, frontBytes)
	})
	finish()
}

// updateBlocks keeps 16 rows by 8 columns of sums in registers with AVX-512, and otherwise 8 by 4.
func updateBlocks() {
	function("updateBlocks", "(c, l, w *float64, stride, width, count, blocks int)")
	c, l, w := m.param("c"), m.param("l"), m.param("w")
	stride, blockBytes := scaledParam("stride", 3), scaledParam("width", 6)
	count, left := scaledParam("count", 3), m.param("blocks")
	columns := pick(8, 4)
	for _, size := range pick([]int{2, 1}, []int{1}) {
		whileBlocks(left, size, func() {
			blocks, column := panelBlocks(l, blockBytes, size), m.offset(c, 0)
			for range frontRows {
				for i := range size {
					m.prefetch(element(column, 0, i*frontRows))
				}
				m.add(column, stride)
			}
			m.move(column, c)
			for first := 0; first < frontRows; first += columns {
				for _, sums := range sumProducts(blocks, w, count, first, columns) {
					for i, sum := range sums {
						b := span(frontRows).past(i * frontRows)
						b.store(column, b.sub(b.load(column), sum))
					}
					m.add(column, stride)
				}
			}
			m.addConstant(c, size*frontBytes)
		})
	}
	finish()
}
