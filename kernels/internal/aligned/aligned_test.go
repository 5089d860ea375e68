package aligned

import (
	"slices"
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

// The requests overrun both the slab's numbers and its lists, and later rounds get what earlier ones wrote to.
func TestSlabGivesAlignedZerosThatAreApart(t *testing.T) {
	for round := range 4 {
		arena := WithSlab()
		var all [][][]float64
		for n := 1 + round; n < 90; n++ {
			rows := arena.Rows(2, n)
			for _, row := range rows {
				if cap(row) != n || slices.Max(row) != 0 || n >= line && uintptr(unsafe.Pointer(&row[0]))%64 != 0 {
					t.Fatalf("a row of length %d is %v, of %d elements at %p", n, row, cap(row), row)
				}
				copy(row, slices.Repeat([]float64{float64(n)}, n))
			}
			all = append(all, rows)
		}
		for k, rows := range all {
			if n := 1 + round + k; !slices.Equal(slices.Concat(rows...), slices.Repeat([]float64{float64(n)}, 2*n)) {
				t.Fatalf("the rows of length %d became %v", n, rows)
			}
		}
		arena.Release()
		arena.Release()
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
