package sweepfile

import (
	"slices"
	"strings"
	"testing"
)

func TestRowNamesAreNoPartOfAWholeTable(t *testing.T) {
	for writer, table := range map[string]string{
		"no index":      "p,q\n1.5,2\n3,4\n",
		"pandas":        ",p,q\n0,1.5,2\n1,3,4\n",
		"pandas, twice": "Unnamed: 0,p,q\n0,1.5,2\n1,3,4\n",
		"write.csv":     "\"\",\"p\",\"q\"\n\"7\",1.5,2\n\"2\",3,4\n",
		"write.table":   "\"p\" \"q\"\n\"1\" 1.5 2\n\"2\" 3 4\n",
	} {
		file, err := loadProblem(t, "data: {X: t.csv}\nstart: 0\nstarts: {file: t.csv}\nminimize: X[1,1] + 10*X[2,2] + 100*columns(X) + 0*x[2]",
			map[string]string{"t.csv": table})
		if err != nil {
			t.Errorf("%s: %v", writer, err)
			continue
		}
		if m, start := modelOf(file.Plan, 1); m.Value(start) != 241.5 || !slices.Equal(start, []float64{3, 4}) {
			t.Errorf("%s: f = %v at %v", writer, m.Value(start), start)
		}
	}
}

func TestFilesArePairedRowForRow(t *testing.T) {
	for _, c := range []struct {
		a, y, refusal string
		f             float64
	}{
		{a: "a,b\n1,2\n,\n3,4\n5,6\n", y: "y\n10\n20\n\n40\n", refusal: "a.csv:3 has no values where y.csv has a row"},
		{a: "a\n1\n2\n3\n5\n", y: "y\n10\n20\n\n40\n", refusal: "y.csv:4 has no values where a.csv has a row"},
		{a: "a\n1\nNA\n3\n5\n", y: "y\n10\n20\nNA\n40\n", f: 210},
		{a: "a\n1\n\n3\n", y: "title\n\ny\n10\n\n20\n", f: 70},
		{a: "a\n1\n\n3\n", y: "y\n10\n20\n", f: 70},
	} {
		file, err := loadProblem(t, "data: {a: a.csv, y: y.csv}\nmissing: skip\nstart: 0\nminimize: x[1] + sum(i=1..rows, a[i]*y[i])",
			map[string]string{"a.csv": c.a, "y.csv": c.y})
		if err != nil {
			if c.refusal == "" || !strings.Contains(err.Error(), c.refusal) {
				t.Errorf("%q and %q: %v", c.a, c.y, err)
			}
		} else if m, start := modelOf(file.Plan, 0); c.refusal != "" || m.Value(start) != c.f {
			t.Errorf("%q and %q: f = %v", c.a, c.y, m.Value(start))
		}
	}
}
