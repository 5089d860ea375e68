package main

// strides emits kernels that handle whole registers only; Go does the rest. None
// touches memory outside the span of the strided elements.
func strides() {
	gather2()
	if target != avx512 { // wider registers would not help
		gatherAny()
		scatterAdd()
	}
}

// gather2 returns the number of elements that it did.
func gather2() {
	o, n := declare("gather2", "dx", "int")
	x, load := o.arrays['x'], m.everyOther()
	o.each(n, func(b block) {
		o.set('d', value{load(x)})
		m.addConstant(x, 16*b.width)
	})
	m.returnInteger(o.index)
	finish()
}

func gatherAny() {
	function("gather", "(d, x *float64, stride, n int)")
	d, x, stride, n := m.param("d"), m.param("x"), scaledParam("stride", 3), m.param("n")
	start().each(n, func(b block) { b.store(d, value{m.gather(x, stride)}) })
	finish()
}

// scatterAdd goes one element at a time. Masked loads and stores of whole
// registers stall on each other.
func scatterAdd() {
	function("scatterAdd", "(d, x *float64, stride, n int)")
	d, x, stride, n := m.param("d"), m.param("x"), scaledParam("stride", 3), m.param("n")
	twice := scaledParam("stride", 4)
	b := start()
	b.width, b.count = 1, 4
	b.each(n, func(b block) {
		for j, v := range b.load(x) {
			at := address{base: d}
			if j%2 == 1 {
				at.index, at.scale = stride, 1
			}
			m.applyTo(b.shape, opAdd, v, v, at)
			storeFirst(at, v)
			if j%2 == 1 {
				m.add(d, twice)
			}
		}
	})
	finish()
}
