package sweepfile

import (
	"errors"
	"regexp"
	"testing"
)

func FuzzSweepFile(f *testing.F) {
	for _, text := range []string{
		"problems: [wood, {name: tridia, n: 5}]\nsolvers:\n  - &a {method: [cg, BFGS], line_search: {rule: golden, interval: [0, 1]}}\n  - {<<: *a, name: b}",
		`{"problems": {"name": "p", "minimize": "x[1]^2 + y[1]", "start": [1], "data": {"y": [2]}}, "solvers": "lbfgs", "stop": {"time": "1s"}}`,
		"problems:\n- name: p\n  minimize: |\n    x[1]*y[1]\n  subject_to:\n  - for i=1..n: x[i]\n  start: i\n  data: xy.csv\n  columns: {t: x}\nsolvers: sqp",
		"problems: {name: m, matrix: a.mtx, rhs: b.mtx}\nsolvers: {name: mine, command: [a, b], k: [1, 2]}\nstarts: [{perturb: 1, count: 2}]\nseed: !!int 1",
		"problems:\n- name: p\n  parameters: {k: [1, 2], \"a, b\": [[1, 2]]}\n  data: {X: {file: xy.csv, columns: 1..2}, y: {file: xy.csv, column: y}, S: a.mtx, A: [[1, 2]]}\n" +
			"  missing: skip\n  variables: {w: {size: [k, 2], lower: -inf}, c: {start: 1}}\n  let: {\"z[i]\": \"c*X[i,1] + S[1,1]*w[1,2]\"}\n" +
			"  residuals: \"for i=1..rows(y): y[i] - a*b*z[i]\"\nsolvers: {method: lbfgs, memory: {linspace: [2, 4, 2]}}",
		"problems: {name: p, n: 2, maximize: \"if(x[1] > 0, x[2], 0)\", lower: 0, upper: [1, 2], start: 1, subject_to: \"0 <= x[1] - x[2] <= 1\"}\nsolvers: interior-point\n" +
			"starts: [{uniform: bounds, count: 2}, {uniform: [0, i]}, {file: xy.csv}]\nrepeats: 2\nnoise: {relative: 0.1}\nstop: {gradient_max: 0.1, evaluations: 9*(n+1)}",
	} {
		f.Add(text)
	}
	// Great sizes are slow to check, and rightly so; and the fuzzer is kept to the files in testdata.
	leftOut := regexp.MustCompile(`\d[\d_]{4}|[\d.][eEdD]\+?\d|[/\\]`)
	f.Fuzz(func(t *testing.T, text string) {
		if leftOut.MatchString(text) {
			return
		}
		file, err := Parse("s.yaml", []byte(text), "testdata")
		if _, located := errors.AsType[*FileError](err); !located && (err != nil || file.Plan.Len() == 0) {
			t.Fatalf("%s\ngives %v", text, err)
		}
	})
}
