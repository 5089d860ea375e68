package datafile

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
)

func notFinite(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }

// refused checks that an error is ours and names a line that the file may have.
func refused(t *testing.T, text string, err error) bool {
	if e, ours := errors.AsType[*Error](err); err != nil && (!ours || e.Line < 0 || e.Cause == "" || len(e.Cause) > 8000) {
		t.Fatalf("%q gives %#v", text, err)
	}
	return err != nil
}

func FuzzTable(f *testing.F) {
	for _, text := range []string{
		"t,y\n1,-2.5\n", "Title\nt;y\ns;m\n1;2,5\n", "# t y\n1 2D0\n", "sep=|\n|t|y|\n|--|--|\n|1|2|\n", "\"t\" \"y\"\n\"1\" 1 2\n",
		"t\ty\tnote\n1\t1'000\t\"a\nb\"\n", "Data: y (m)  t [s]\n 1  2 # c\n", "1\n0,5 0,5\n", inUTF16("\ufeff1\n2\n", true),
	} {
		f.Add(text, uint8(0))
		f.Add(text, uint8(1))
	}
	f.Fuzz(func(t *testing.T, text string, choice uint8) {
		shape := []Shape{{}, headed("y"), {Width: 2}, {Ragged: true}}[choice%4]
		_, rows, err := readTable(text, shape)
		if !refused(t, text, err) && (len(rows) == 0 || len(rows[0]) == 0 || slices.ContainsFunc(slices.Concat(rows...), notFinite)) {
			t.Fatalf("%q gives %v", text, rows)
		}
	})
}

func FuzzMatrix(f *testing.F) {
	for _, text := range []string{
		symmetric + "% c\n2 2 3\n1 1 4\n2 1 -1\n2 2 1D0\n", general + "2 1 1\n2 1 1\n", array + "2 2\n1\n0\n0\n1\n",
		"%%MatrixMarket matrix coordinate pattern symmetric\n1 1 1\n1 1\n", "%%MatrixMarket matrix array integer symmetric\n1 1\n1\n",
		symmetric + "1 1 2\n1 1 1e308\n1 1 1e308\n", "1\n2\n",
	} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		a, err := ReadSymmetric("f", strings.NewReader(text))
		if !refused(t, text, err) && (a.ValidateSymmetric() != nil || slices.ContainsFunc(a.Values, notFinite)) {
			t.Fatalf("%q gives %v", text, a)
		}
		if b, err := ReadVector("f", strings.NewReader(text), 2); !refused(t, text, err) && len(b) != 2 {
			t.Fatalf("%q gives %v", text, b)
		}
	})
}
