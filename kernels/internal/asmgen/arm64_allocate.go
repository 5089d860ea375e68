package main

import (
	"fmt"
	"strconv"
)

// An armRegister is virtual until allocate gives it a number.
type armRegister struct {
	vector bool
	// first and last are the positions in the code between which it is in use.
	first, last int
	number      int
}

func (r *armRegister) String() string { return strconv.Itoa(r.number) }

// usable reports whether a kernel may take a register. R18 belongs to the system on macOS and Windows, R27 to the
// assembler, R28 holds the goroutine, and the last three are the frame pointer, the link register and the stack pointer.
func usable(vector bool, number int) bool { return vector || number < 27 && number != 18 }

func (i *armInstruction) registers() (all []*armRegister) {
	for _, operand := range i.operands {
		switch o := operand.(type) {
		case *armRegister:
			all = append(all, o)
		case armMemory:
			for _, r := range []*armRegister{o.base, o.index} {
				if r != nil {
					all = append(all, r)
				}
			}
		}
	}
	return all
}

// lifetimes returns the registers in order of first use. One that enters a loop lives to the end of it.
func (f *armFunction) lifetimes() (all []*armRegister) {
	seen, places := map[*armRegister]bool{}, map[string]int{}
	for at, i := range f.code {
		for _, r := range i.registers() {
			if !seen[r] {
				seen[r], r.first = true, at
				all = append(all, r)
			}
			r.last = at
		}
		if i.label != "" {
			places[i.label] = at
		}
		if top, backward := places[i.target]; backward {
			for _, r := range all {
				if r.first < top && r.last > top {
					r.last = at
				}
			}
		}
	}
	return all
}

// allocate numbers the registers by a linear scan. A result may take the register of an operand that dies with the
// instruction, and prefers to.
func (f *armFunction) allocate() error {
	holders := map[bool]*[32]*armRegister{false: {}, true: {}}
	for _, r := range f.lifetimes() {
		file, chosen := holders[r.vector], -1
		for number, holder := range file {
			dying := holder != nil && holder.last == r.first && holder.first < r.first
			if dying {
				chosen = number
				break
			}
			if chosen < 0 && usable(r.vector, number) && (holder == nil || holder.last < r.first) {
				chosen = number
			}
		}
		if chosen < 0 {
			return fmt.Errorf("%s needs more registers than NEON has, at %q", f.name, f.code[r.first].format)
		}
		r.number, file[chosen] = chosen, r
	}
	return nil
}
