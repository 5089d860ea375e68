package aligned

import (
	"testing"
	"unsafe"
)

func TestRowsAreAlignedAndApart(t *testing.T) {
	for n := 1; n < 300; n++ {
		rows := Rows(3, n)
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
