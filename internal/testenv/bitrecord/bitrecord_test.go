package bitrecord

import (
	"math"
	"path/filepath"
	"strings"
	"testing"
)

func TestTheRule(t *testing.T) {
	path := filepath.Join(t.TempDir(), "bits.txt")
	record := func(values ...float64) *Record {
		var r Record
		for i, value := range values {
			r.Add(strings.Repeat("a ", i)+"label", value)
		}
		return &r
	}
	moved := math.Nextafter(1, 2)
	for i, step := range []struct {
		record  *Record
		version int
		update  bool
		refusal string
	}{
		{record(1), Released, false, "out of date"},
		{record(1), Released, true, ""},
		{record(1, 2), Released, true, ""},
		{record(1, 2), Released, false, ""},
		{record(moved, 2), Released, true, "raise minimize.NumericalVersion"},
		{record(moved, 2), Released + 1, false, "if that is meant"},
		{record(moved, 2), Released + 2, true, "or one more"},
		{record(moved, 2), Released + 1, true, ""},
		{record(moved, 2), Released + 1, false, ""},
	} {
		err := step.record.check(path, step.version, step.update)
		if (err == nil) != (step.refusal == "") || err != nil && !strings.Contains(err.Error(), step.refusal) {
			t.Errorf("step %d gave %v, want %q", i, err, step.refusal)
		}
	}
}
