package main

func rotate() {
	mapping("rotate", "xyab", pick(4, 2), func(o operands) {
		x, y, cos, sin := o.get('x'), o.get('y'), o.get('a'), o.get('b')
		o.set('x', o.mulAdd(cos, x, o.mul(sin, y)))
		o.set('y', o.sub(o.mul(cos, y), o.mul(sin, x)))
	})
}

// symmetricPass emits Triangle.passGo of package secant, which describes the
// layout and the order of operations.
func symmetricPass() {
	const tileRows, tileColumns = 4, 8
	// A matrix beyond the caches takes half as long again without a prefetch a page ahead.
	const lookAhead = 4096
	function("pass", "(tiles, a, p, b, q, x, across, down *float64, n int)")
	tiles, across, down := m.param("tiles"), m.param("across"), m.param("down")
	a, p, b, q, x := m.param("a"), m.param("p"), m.param("b"), m.param("q"), m.param("x")
	top, tile := m.zero(), span(tileColumns)

	panel := newLabel("panel")
	m.label(panel)
	// AVX-512 keeps the rows' twelve factors in registers; the others must reload them.
	var sums [tileRows]value
	var factors [tileRows][3]func() value
	for r := range tileRows {
		sums[r] = tile.zeros(tile.count)
		for k, base := range []integer{a, b, x} {
			factors[r][k] = func() value { return tile.broadcast(element(base, top, r)) }
			if target == avx512 {
				kept := factors[r][k]()
				factors[r][k] = func() value { return kept }
			}
		}
	}
	// keep(v, k) zeroes v from the tile's k-th column past the panel's first diagonal entry.
	emitTile := func(keep func(o block, v value, k int) value) {
		for j := range tile.count {
			o := tile.register(j)
			pj, qj, xj, column := o.load(p), o.load(q), o.load(x), o.load(down)
			for r, f := range factors {
				entries := o
				entries.index, entries.skip = 0, o.skip+r*tileColumns
				h := entries.applyTo(opAdd, keep(o, o.mulAdd(f[0](), pj, o.mul(f[1](), qj)), r+1), tiles)
				entries.store(tiles, h)
				o.update(opAdd, sums[r][j:j+1], o.mul(h, xj))
				column = o.mulAdd(keep(o, h, r), f[2](), column)
			}
			o.store(down, column)
		}
		for r := range tileRows {
			m.prefetch(address{base: tiles, offset: lookAhead + 8*r*tileColumns})
		}
		m.addConstant(tiles, 8*tileRows*tileColumns)
	}
	tile.index = m.zero()
	tile.each(top, func(block) { emitTile(func(_ block, v value, _ int) value { return v }) })

	window := maskWindow(tile.left(top))
	emitTile(func(o block, v value, k int) value {
		o.index, o.skip = 0, o.skip-k
		return o.and(v, o.load(window))
	})
	for r, sum := range sums {
		storeFirst(element(across, top, r), fold(opAdd, sum))
	}
	m.addConstant(top, tileRows)
	m.jumpIf(top, less, m.param("n"), panel)
	finish()
}
