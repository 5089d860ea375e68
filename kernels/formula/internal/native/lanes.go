package native

// Load returns element offset + stride·i of a stream. It reads whole rows: the stride elements from each multiple
// of the stride.
func (k *Kernel) Load(stream, stride, offset int) Value {
	column := offset % stride
	registers := make([]Value, stride)
	for j := range registers {
		registers[j] = k.shared(operation{kind: load, place: place{stream, stride, offset - column}, part: j})
	}
	if k.width == 2 && stride == 4 { // a column lies in only two of the registers
		return k.set.shuffle(k, [2]opcode{zipLower, zipUpper}[column%2], registers[column/2], registers[2+column/2])
	}
	for ; len(registers) > 1; registers, column = registers[:len(registers)/2], column/2 {
		for j := range len(registers) / 2 {
			registers[j] = k.set.shuffle(k, [2]opcode{evenLanes, oddLanes}[column%2], registers[2*j], registers[2*j+1])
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
	previous = k.set.shuffle(k, shiftIn, before, v)
	k.append(operation{kind: keep, a: v, b: before})
	return previous
}

// interleave returns the registers that hold the rows, in the order of memory.
func (k *Kernel) interleave(row []Value) (registers []Value) {
	if len(row) == 1 {
		return row
	}
	if k.width == 2 && len(row) == 4 { // a register holds only two of the columns
		left, right := k.interleave(row[:2]), k.interleave(row[2:])
		return []Value{left[0], right[0], left[1], right[1]}
	}
	var columns [2][]Value
	for j, v := range row {
		columns[j%2] = append(columns[j%2], v)
	}
	even, odd := k.interleave(columns[0]), k.interleave(columns[1])
	for j := range even {
		registers = append(registers, k.set.shuffle(k, zipLower, even[j], odd[j]), k.set.shuffle(k, zipUpper, even[j], odd[j]))
	}
	return registers
}
