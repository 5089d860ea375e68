package native

// Load returns element offset + stride·i of a stream. It reads whole rows: the stride elements from each multiple
// of the stride.
func (k *Kernel) Load(stream, stride, offset int) Value {
	column := offset % stride
	registers := make([]Value, stride)
	for j := range registers {
		registers[j] = k.shared(operation{kind: load, place: place{stream, stride, offset - column}, part: j})
	}
	for ; len(registers) > 1; registers, column = registers[:len(registers)/2], column/2 {
		for j := range len(registers) / 2 {
			registers[j] = k.unzip(registers[2*j], registers[2*j+1], column%2)
		}
	}
	return registers[0]
}

// Store writes row[j] to element j + len(row)·i of a stream.
func (k *Kernel) Store(stream int, row ...Value) {
	for j, v := range k.interleave(row) {
		k.append(operation{kind: store, a: v, place: place{stream, len(row), 0}, part: j})
	}
}

// Previous returns what v was at the point before. At the first point that is element offset of a stream, and what
// v is at the last point is written to element offset + stride·n.
func (k *Kernel) Previous(v Value, stream, stride, offset int) (previous Value) {
	before := k.append(operation{kind: carry, place: place{stream, stride, offset}})
	if k.width == 8 {
		previous = k.compute(valignq.with(7), v, before)
	} else {
		previous = k.compute(vshufpd.with(0b0101), k.compute(vperm2f128.with(0x21), before, v), v)
	}
	k.append(operation{kind: keep, a: v, b: before})
	return previous
}

// interleave returns the registers that hold the rows, in the order of memory.
func (k *Kernel) interleave(row []Value) (registers []Value) {
	if len(row) == 1 {
		return row
	}
	var columns [2][]Value
	for j, v := range row {
		columns[j%2] = append(columns[j%2], v)
	}
	even, odd := k.interleave(columns[0]), k.interleave(columns[1])
	for j := range even {
		registers = append(registers, k.zip(even[j], odd[j], 0), k.zip(even[j], odd[j], 1))
	}
	return registers
}

// unzip returns the even or the odd lanes of a followed by b.
func (k *Kernel) unzip(a, b Value, odd int) Value {
	if k.width == 8 {
		return k.permute(a, b, func(lane int) int { return 2*lane + odd })
	}
	return k.compute(vpermpd.with(0b11_01_10_00), 0, k.compute([2]opcode{vunpcklpd, vunpckhpd}[odd], a, b))
}

// zip returns the lower or the upper lanes of a and b in turn.
func (k *Kernel) zip(a, b Value, upper int) Value {
	if k.width == 8 {
		return k.permute(a, b, func(lane int) int { return 4*upper + lane/2 + lane%2*8 })
	}
	return k.compute(vperm2f128.with([2]byte{0x20, 0x31}[upper]), k.compute(vunpcklpd, a, b), k.compute(vunpckhpd, a, b))
}

func (k *Kernel) permute(a, b Value, source func(lane int) int) Value {
	var order [8]uint64
	for lane := range order {
		order[lane] = uint64(source(lane))
	}
	return k.shared(operation{kind: permute, a: a, b: b, c: k.literal(order)})
}
