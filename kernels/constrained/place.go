package constrained

// Place moves the Iterator to x and linearises there, as if x were the start. It is how a point that another method
// has found gets the same measures. Err then says whether they are finite.
func (it *Iterator) Place(x []float64) {
	copy(it.y.x, x)
	it.anchor, it.failure = nil, nil
	it.redundancy.rescuedRank, it.redundancy.doubts = -1, 0
	it.model.reset()
	if it.evaluate(&it.y) {
		it.lineariseAfresh()
		return
	}
	it.at.forget()
	it.failure = it.nonFinite()
}
