package datafile

import (
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optsweep/optsweep/internal/testenv"
)

const (
	symmetric = "%%MatrixMarket matrix coordinate real symmetric\n"
	general   = "%%MatrixMarket matrix coordinate real general\n"
	array     = "%%MatrixMarket matrix array real general\n"
)

func TestEveryFormOfOneMatrixReadsTheSame(t *testing.T) {
	const lower = symmetric + "% remark\n3 3 4\n1 1 4\n3 1 -1\n2 2 5\n3 3 6\n"
	for name, text := range map[string]string{
		"lower":      lower,
		"gzip":       gzipped(lower),
		"Windows":    inUTF16("\ufeff"+strings.ReplaceAll(lower, "\n", "\r\n"), false),
		"upper":      symmetric + "3 3 4\n1 1 4\n1 3 -1\n2 2 5\n3 3 6\n",
		"general":    general + "3 3 5\n1 1 4\n3 1 -1\n\n1 3 -1.0000000000000002\n2 2 5\n3 3 6\n",
		"NumPy":      "%% MatrixMarket matrix coordinate real hermitian\n3 3 4 % sizes\n1.0e+00\t1.0e+00\t4\n3 1 \u22121\n2 2 5\n3 3 6",
		"assembled":  symmetric + "3 3 5\n3 3 6\n1 1 1.5\n3 1 -1\n2 2 .5D1\n1 1 2.5\n",
		"array":      array + "3 3\n4\n0\n-1\n0\n5\n0\n-1\n0\n6\n",
		"half array": "%%matrixmarket MATRIX Array Integer Symmetric\n3 3\n4\n0\n-1\n5\n0\n6\n",
	} {
		a, err := ReadSymmetric("f", strings.NewReader(text))
		if err != nil || !slices.Equal(a.Columns, []int{0, 1, 0, 2}) || !slices.Equal(a.Values, []float64{4, 5, -1, 6}) {
			t.Errorf("%s: got %v, %v", name, a, err)
		}
	}
}

func TestPatternEntriesAreOnes(t *testing.T) {
	a, err := ReadSymmetric("f", strings.NewReader("%%MatrixMarket matrix coordinate pattern general\n2 2 3\n1 1\n2 1\n1 2\n"))
	if err != nil || !slices.Equal(a.Values, []float64{1, 1, 0}) {
		t.Errorf("got %v, %v", a, err)
	}
}

func TestBadMatricesAreRefused(t *testing.T) {
	for _, c := range [][2]string{
		{"1 1 1\n", "f:1: this is not a Matrix Market file"},
		{strings.Replace(symmetric, "real", "complex", 1), `f:1: the entries are of the kind "complex"`},
		{strings.Replace(symmetric, "real", "pattern", 1) + "1 1 1\n1 1 5\n", "f:3: want a row and a column"},
		{symmetric + "9 9 10000001\n", "f:2: the matrix has 10,000,001 entries: the limit is"},
		{array + "2000000000 2000000000\n", "the limit is"},
		{symmetric + "2 2 1\n1.5 1 1\n", "is no place"},
		{strings.Replace(symmetric, "symm", "skew-symm", 1), "f:1: the matrix is skew-symmetric, and so not symmetric"},
		{symmetric, "ends before the line"},
		{symmetric + "2 2\n", "f:2: want the numbers of rows, columns and entries"},
		{symmetric + "2 2 3\n1 1 1\n2 2 1\n", "f:4: the file ends after 2 of its 3 entries"},
		{symmetric + "1 1 1\n1 1 1\n1 1 1\n", "f:4: there are more entries"},
		{symmetric + "2 2 1\n0 0 1\n", "f:3: row \"0\", column \"0\" is no place"},
		{symmetric + "1 1 1\n1 1 nan\n", "f:3: \"nan\" is not a finite number"},
		{symmetric + "1 1 1\n1 1 1,500\n", "f:3: \"1,500\" has a comma"},
		{symmetric + "2 2 3\n1 1 1\n2 1 1\n1 2 1\n", "f:4: both (2, 1) and (1, 2) are given"},
		{symmetric + "2000000000 2000000000 1\n1 1 1\n", "singular"},
		{general + "2 3 1\n1 1 1\n", "want a square one"},
		{general + "2 2 3\n1 1 1\n2 2 1\n2 1 0.5\n", "f:5: the matrix is not symmetric: (2, 1) is 0.5 and (1, 2) is 0"},
	} {
		if _, err := ReadSymmetric("f", strings.NewReader(c[0])); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%q: got %v, want %s", c[0], err, c[1])
		}
	}
}

func TestReadVector(t *testing.T) {
	for _, text := range []string{array + "3 1\n1\n0\n2.5\n", general + "3 1 2\n3 1 2.5\n1 1 1\n", "b\n1\n0\n2.5\n", "1 0 2.5", "node,b\nA,1\nB,0\nC,2.5\n"} {
		if got, err := ReadVector("f", strings.NewReader(text), 3); err != nil || !slices.Equal(got, []float64{1, 0, 2.5}) {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
		if _, err := ReadVector("f", strings.NewReader(text), 4); err == nil || !strings.Contains(err.Error(), "want one column of 4 numbers") {
			t.Errorf("%q as four numbers: %v", text, err)
		}
	}
}

func TestHarwellBoeingMatrices(t *testing.T) {
	for _, c := range []struct {
		name            string
		n, entries      int
		least, greatest float64
	}{
		{"nos4", 100, 347, 5.3795e-04, 8.4914e-01},
		{"bcsstk03", 112, 376, 2.9410e+04, 1.9973e+11},
		{"nos1", 237, 627, 1.2335e+02, 2.4567e+09},
		{"nos5", 468, 2820, 5.2899e+01, 5.8203e+05},
		{"494_bus", 494, 1080, 1.2422e-02, 3.0005e+04},
		{"nos6", 675, 1965, 1, 7.6506e+06},
		{"1138_bus", 1138, 2596, 3.5169e-03, 3.0149e+04},
		{"bcsstk14", 1806, 32630, 1, 1.1923e+10},
	} {
		file, err := os.Open(testenv.Reference(t, "data/matrices/"+c.name+".mtx"))
		if err != nil {
			t.Fatal(err)
		}
		a, err := ReadSymmetric(c.name, file)
		file.Close()
		if err != nil {
			t.Fatal(err)
		}
		if a.Rows != c.n || len(a.Values) != c.entries {
			t.Fatalf("%s has %d rows and %d entries", c.name, a.Rows, len(a.Values))
		}
		if c.n > 1000 || testing.Short() && c.n > 200 { // dense eigenvalues cost n³
			continue
		}
		dense := mat.NewSymDense(c.n, nil)
		for i := range c.n {
			columns, values := a.Row(i)
			for k, j := range columns {
				dense.SetSym(i, j, values[k])
			}
		}
		var eigen mat.EigenSym
		if !eigen.Factorize(dense, false) {
			t.Fatalf("%s has no eigenvalues", c.name)
		}
		if values := eigen.Values(nil); !(math.Abs(values[0]/c.least-1) < 1e-4 && math.Abs(values[c.n-1]/c.greatest-1) < 1e-4) {
			t.Errorf("%s has eigenvalues from %v to %v", c.name, values[0], values[c.n-1])
		}
	}
}
