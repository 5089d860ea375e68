package main

// subtractProducts emits the kernel of panel.go in package factor. Six columns of the result stay in registers: all
// 32 of their rows with AVX-512, and otherwise 8 at a time.
func subtractProducts() {
	const panelRows, groupColumns = 32, 6
	function("subtractProducts", "(out, panel *float64, factors *[6]*float64, count int)")
	out, panel, list, count := m.param("out"), m.param("panel"), m.param("factors"), m.param("count")
	var factors [groupColumns]integer
	for j := range factors {
		factors[j] = m.loadInteger(element(list, 0, j))
	}
	for b := span(pick(32, 8)); b.skip < panelRows; b = b.past(b.size()) {
		var sums [groupColumns]value
		for j := range sums {
			sums[j] = b.past(j * panelRows).load(out)
		}
		at := m.offset(panel, 0)
		repeat(count, 1, func(k integer) {
			w := b.load(at)
			for j, sum := range sums {
				factor := b.broadcast(element(factors[j], k, 0))
				for r := range sum {
					b.update(opSub, sum[r:r+1], b.mul(w[r:r+1], factor))
				}
			}
			m.addConstant(at, 8*panelRows)
		})
		for j, sum := range sums {
			b.past(j*panelRows).store(out, sum)
		}
	}
	finish()
}
