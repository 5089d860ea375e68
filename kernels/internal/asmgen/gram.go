package main

// addTile emits the kernel of package gram. The sums of a tile of 8 by 8 stay in registers: all of them with AVX-512,
// and otherwise 4 rows at a time.
func addTile() {
	const side = 8
	function("addTile", "(tile, left, right, weights *float64, leftStride, rightStride, count int)")
	tile, weights, count := m.param("tile"), m.param("weights"), m.param("count")
	leftStride, rightStride := scaledParam("leftStride", 3), scaledParam("rightStride", 3)
	b, rows := span(side), pick(8, 4)
	for first := 0; first < side; first += rows {
		sums := make([]value, rows)
		for a := range sums {
			sums[a] = b.zeros(b.count)
		}
		left, right := m.param("left"), m.param("right")
		repeat(count, 1, func(k integer) {
			weighted := b.mul(b.load(right), b.broadcast(element(weights, k, 0)))
			for a, sum := range sums {
				b.update(opAdd, sum, b.mul(weighted, b.broadcast(element(left, 0, first+a))))
			}
			m.add(left, leftStride)
			m.add(right, rightStride)
		})
		for a, sum := range sums {
			row := b.past((first + a) * side)
			row.store(tile, row.add(row.load(tile), sum))
		}
	}
	finish()
}
