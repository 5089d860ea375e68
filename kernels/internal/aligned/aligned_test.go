package aligned

import (
	"testing"
	"unsafe"
)

func TestRowsAreAlignedAndApart(t *testing.T) {
	for n := 1; n < 300; n++ {
		rows := new(Arena).Rows(3, n)
		for k, row := range rows {
			if len(row) != n || cap(row) != n || n >= line && uintptr(unsafe.Pointer(&row[0]))%64 != 0 {
				t.Fatalf("row %d of length %d has %d of %d elements at %p", k, n, len(row), cap(row), row)
			}
			for i := range row {
				if row[i]++; row[i] != 1 {
					t.Fatalf("row %d of length %d overlaps another", k, n)
				}
			}
		}
	}
}

func TestReleasedMemoryComesBackOnceAndZero(t *testing.T) {
	const n = 12345
	var first, second Arena
	used := first.Vector(n)
	used[n-1] = 1
	first.Release()
	first.Release()
	again, other := second.Vector(n), second.Vector(n)
	if &again[0] != &used[0] || again[n-1] != 0 || &other[0] == &used[0] {
		t.Errorf("released %p, and then got %p ending in %v, and %p", used, again, again[n-1], other)
	}
}

func TestSpareMemoryIsBounded(t *testing.T) {
	for _, c := range []struct{ count, n int }{{1000, 10}, {5, mostSpareNumbers / 3}, {1, mostSpareNumbers + 1}} {
		var arena Arena
		for range c.count {
			arena.Vector(c.n)
		}
		arena.Release()
		kept := 0
		for _, block := range spare.blocks {
			kept += len(block)
		}
		if kept > mostSpareNumbers || len(spare.blocks) > mostSpareBlocks {
			t.Errorf("%d blocks of %d left %d numbers in %d blocks", c.count, c.n, kept, len(spare.blocks))
		}
	}
}
