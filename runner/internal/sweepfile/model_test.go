package sweepfile

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/optsweep/optsweep/kernels/problem"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/plan"
	"github.com/optsweep/optsweep/runner/internal/task"
)

// modelOf builds the problem of a row as a worker would, with its start.
func modelOf(p *plan.Plan, row int) (*problem.Model, []float64) {
	given := p.Task(row)
	d := must(task.Definition(p.Problem(given.ProblemId)))
	return must(d.Model(int(given.N))), must(d.StartAt(int(given.N), task.Start(given)))
}

// loadProblem reads a sweep whose one problem has these keys, from line 4 on.
func loadProblem(t *testing.T, keys string, files map[string]string) (*File, error) {
	t.Helper()
	all := map[string]string{"sweep.yaml": "solvers: lbfgs\nproblems:\n- name: p\n  " + strings.ReplaceAll(keys, "\n", "\n  ")}
	maps.Copy(all, files)
	return loadWritten(t, all)
}

func TestNamedVariablesMakeUpXInOrder(t *testing.T) {
	p := must(loadProblem(t, `parameters: {k: 2}
variables:
  Step:
  u: {size: [k, k+1], start: 10*i + j, lower: [-inf, 0, -.inf], upper: 100}
  Memory: {start: 7, upper: inf}
upper: 50
let: {"row[i]": "sum(j=1..k+1, u[i,j])"}
maximize: Step + row[2]*Memory`, nil)).Plan
	m, start := modelOf(p, 0)
	inf := math.Inf(1)
	for name, pair := range map[string][2][]float64{
		"start": {start, {0, 11, 12, 13, 21, 22, 23, 7}},
		"lower": {m.Lower, {-inf, -inf, 0, -inf, -inf, 0, -inf, -inf}},
		"upper": {m.Upper, {50, 100, 100, 100, 100, 100, 100, inf}},
		"f":     {{m.Value(start)}, {-66 * 7}},
	} {
		if !slices.Equal(pair[0], pair[1]) {
			t.Errorf("%s is %v, want %v", name, pair[0], pair[1])
		}
	}
	if row := p.Row(0); !row.Maximize || row.N != 8 || row.Parameters != "k=2" {
		t.Errorf("the row is %v", row)
	}
}

func TestParametersAndSizesAreAxes(t *testing.T) {
	p := must(loadProblem(t, `parameters: {a: {logspace: [0.01, 1, 3]}, "b, c": [[1, 2], [3, 5]]}
dimensions: [2, 4]
variables: {w: {size: n, start: 1}, z: }
minimize: a + 10*b + 100*c + 1000*sum(i=1..n, w[i]) + z`, nil)).Plan
	ids := map[plan.ID]bool{}
	for i := range p.Len() {
		ids[p.TaskID(i)] = true
	}
	row := p.Row(7)
	m, start := modelOf(p, 7)
	if len(ids) != 12 || row.Problem != "p" || row.Parameters != "a=0.1 b=3 c=5" || row.N != 5 || row.AskedN != 4 || m.Value(start) != 4530.1 {
		t.Errorf("%d tasks; f = %v in %v", len(ids), m.Value(start), row)
	}
}

func TestDataComeFromSeveralFiles(t *testing.T) {
	files := map[string]string{
		"a.csv": "id,p,q,r\none,1,2,3\ntwo,4,,6\nthree,7,8,9\nfour,1,1,1\n", "b.csv": "label\n10\n20\n30\nNA\n",
		"s.mtx": "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 5\n3 3 7\n",
	}
	const keys = `data:
  X: {file: a.csv, columns: "2..4"}
  Y: {file: a.csv, columns: [r, p]}
  y: {file: b.csv, column: label}
  S: s.mtx
  T: [[1, 2], [3, 4], [5, 6]]
variables: x
minimize: x + X[2,1] + 10*Y[2,1] + 100*y[2] + 10000*S[1,2] + 100000*T[3,1] + rows(X)/4
`
	if _, err := loadProblem(t, keys, files); err == nil || !strings.Contains(err.Error(), "a.csv:3") {
		t.Errorf("a gap gives %v", err)
	}
	file := must(loadProblem(t, keys+"missing: skip", files))
	if m, start := modelOf(file.Plan, 0); m.Value(start) != 553097.5 || !strings.HasPrefix(file.Notes[0], "2 of 4 rows left out") {
		t.Errorf("f = %v, with the notes %q", m.Value(start), file.Notes)
	}
}

func TestAColumnMayBeCalledXBesideNamedVariables(t *testing.T) {
	file := must(loadProblem(t, "data: d.csv\nmissing: skip\nvariables: [a]\nresiduals: 'for i=1..rows: y[i] - a*x[i]'",
		map[string]string{"d.csv": "x,y\n1,2\n2,\n3,6\n"}))
	if m, _ := modelOf(file.Plan, 0); m.Value([]float64{2}) != 0 || m.Value([]float64{1}) != 10 || m.Residuals.NumResiduals() != 2 {
		t.Errorf("f(1) = %v", m.Value([]float64{1}))
	}
}

func TestProblemsShareOneCopyOfATable(t *testing.T) {
	const rows, problems = 5000, 300
	file := must(loadProblem(t, fmt.Sprintf("parameters: {c: {linspace: [1, %d, %[1]d]}}\ndata: d.csv\nstart: 0\nminimize: sum(i=1..rows, (c*y[i] - x[1])^2)", problems),
		map[string]string{"d.csv": "y\n" + strings.Repeat("2\n", rows)}))
	wire := must(proto.Marshal(file.Plan.Sweep()))
	if len(wire) > 8*rows+300*problems {
		t.Errorf("the sweep takes %d bytes", len(wire))
	}
	var received optsweepv1.Sweep
	if err := proto.Unmarshal(wire, &received); err != nil {
		t.Fatal(err)
	}
	if m, start := modelOf(must(plan.Check(&received)), 2); m.Value(start) != 36*rows {
		t.Errorf("f = %v", m.Value(start))
	}
	received.Arrays[0].Values[0]++
	if _, err := plan.Check(&received); err == nil {
		t.Error("an array was taken under the id of another")
	}
	received.Arrays = nil
	if _, err := plan.Check(&received); err == nil {
		t.Error("a reference to no array was taken")
	}
}

func TestStartsComeFromATableOrABox(t *testing.T) {
	const keys = "variables: {a: {lower: 1, upper: 2}, b: {lower: -5, upper: -3}}\nminimize: a*b\nstarts: "
	for _, table := range []string{"note,B,a\nfirst,-4,1.5\nsecond,-3,2\n", "1.5 -4\n2 -3\n"} {
		p := must(loadProblem(t, keys+"{file: s.csv}", map[string]string{"s.csv": table})).Plan
		if _, start := modelOf(p, 1); p.Len() != 2 || !slices.Equal(start, []float64{2, -3}) || p.Row(1).Start != "s.csv row 2" {
			t.Errorf("%q gives %v as %q", table, start, p.Row(1).Start)
		}
	}
	p := must(loadProblem(t, keys+"[{uniform: bounds, count: 4}, {uniform: [10, 11], count: 4}]", nil)).Plan
	for i := range p.Len() {
		low, label := []float64{1, -5}, fmt.Sprint("uniform=bounds #", i+1)
		if i >= 4 {
			low, label = []float64{10, 10}, fmt.Sprint("uniform=[10 11] #", i-3)
		}
		if _, x := modelOf(p, i); x[0] < low[0] || x[0] > low[0]+1 || x[1] < low[1] || x[1] > low[1]+2 || p.Row(i).Start != label {
			t.Errorf("%s is %v", p.Row(i).Start, x)
		}
	}
}

func TestMistakesInAModelNameTheirLine(t *testing.T) {
	files := map[string]string{"s.csv": "a,c\n1,2\n", "three.csv": "1,2,3\n4,5,6\n", "gap.csv": "Temp. (°C),k\n1,2\n2,#N/A\n3,4\n"}
	for keys, want := range map[string]string{
		"variables: [a]\ndata: {y: [1, 2]}\nresiduals: 'for i=1..n: y[i] - a'":        `:6: .*y\[i\] up to n.*all 2 rows .* i=1..rows`,
		"variables: [a]\ndata: {y: [1, nan]}\nminimize: a*y[1]":                       `:5: .*missing: skip`,
		"variables: [a]\ndata: gap.csv\nminimize: a*k[1]":                             `:5: .*gap.csv:3: .*missing: skip`,
		"variables: [a]\ndata: gap.csv\nminimize: a*T[1]":                             `:5: .*\(°C\)" or Temp, "k"\); did you mean "Temp"`,
		"variables: {a: 1}\nminimize: a":                                              `:4: .*write a: \{start: 1\}`,
		"minimize: x[2]\nstart: 0\nlower: [0, null]":                                  `:6: .*write -inf`,
		"minimize: x[2]\nstart: 0\nupper: [0, None]":                                  `:6: .*write inf`,
		"variables: {u: {size: [2, 2]}}\nminimize: u[1]":                              `:5: .*two subscripts(.|\n)*\^`,
		"variables: [a]\nparameters: {a: 1}\nminimize: a":                             `:5: .*a is .*variable`,
		"variables: [a]\nlet:\n  b: c + a\n  c: b\nminimize: b":                       `:[67]: .*(circular|itself)(.|\n)*\^`,
		"variables: [a]\nparameters:\n  k: 1\n  lamda: 2\nminimize: k*a*lambda":       `:7: no formula .* uses the parameter lamda; they have lambda`,
		"variables:\n  a:\n  b: {lower: 2, upper: 1}\nminimize: a*b":                  `:6: .*no value of b lies between its lower bound 2 and its upper bound 1`,
		"minimize: x[2]\nstart: 0\nlower: inf":                                        `:6: .*no value of x\[1\]`,
		"minimize: x[2]\nstart: 0\nlower: [1, 2, 3]":                                  `:6: lower has 3 values`,
		"variables: {a: {lower: 0}}\nminimize: a\nstarts: {uniform: bounds}":          `:6: .*a ranges from 0 to \+Inf`,
		"variables: [a]\nminimize: a\nstarts: {uniform: [1, -1], count: 2}":           `:6: .*the box is empty`,
		"variables: [a, b]\nminimize: a*b\nstarts: {file: s.csv}":                     `:6: .*none names b`,
		"variables: [a, b]\nminimize: a*b\nstarts: {file: three.csv}":                 `:6: .*3 columns and problem "p" has 2 variables`,
		"variables: {w: {size: 2.5}}\nminimize: w[1]":                                 `:4: .*comes to 2.5`,
		"variables: {w: {size: [100000, 100000]}}\nminimize: w[1,1]":                  `:4: .*limit`,
		"variables: {w: {size: 2, start: [1, 2, 3]}}\nminimize: w[1]":                 `:4: .*start of w: it has 3 values`,
		"variables: [a]\nminimize: a\nn: 4":                                           `:6: the variables fix the size`,
		"variables: [a]\nminimize: a\nmaximize: a":                                    `:6: give minimize or maximize`,
		"variables: [a]\nresiduals:\n- a - 1\n- a - b":                                `:7: .*residual 2`,
		"variables: [a]\nminimize: a*k\nparameters: {k: {logspace: [-3, 1, 5]}}":      `:6: .*not their exponents`,
		"variables: [a]\nminimize: a*k*m\nparameters: {'k, m': [[1, 2], [3]]}":        `:6: "k, m" wants lists of 2 values`,
		"variables: [a]\nminimize: a*X[1,1]\ndata: {X: [[1, 2], [3]]}":                `:6: row 2 of X has 1 number`,
		"variables: [a]\nminimize: a*X[1,1]\ndata: {X: {file: s.csv, columns: 1..9}}": `:6: .*s.csv`,
	} {
		if _, err := loadProblem(t, keys, files); err == nil || !regexp.MustCompile(`sweep.yaml`+want).MatchString(err.Error()) {
			t.Errorf("%s\ngives %v, want %s", keys, err, want)
		}
	}
}

func TestLikelySlipsGetANote(t *testing.T) {
	for keys, want := range map[string]string{
		"data: {y: [1, 2, 3]}\nn: 2\nstart: 0\nminimize: sum(i=1..n, (y[i] - x[1])^2)":                           "write i=1..rows",
		"data: {y: [1, 2, 3]}\nn: 2\nstart: 0\nminimize: sum(i=1..n, (y[i] - x[i])^2)":                           "",
		"data: {y: [1, 2]}\nvariables: {w: {size: 2}}\nminimize: sum(i=1..n, (y[i] - w[i])^2)":                   "",
		"data: {y: [1, 2, 3]}\ndimensions: 2\nvariables: {w: {size: n}}\nminimize: sum(i=1..n, (y[i] - w[i])^2)": "",
		"minimize: x[3]\nstart: 0\nlower: [0, 1]":                                                                "lower has 2 values, which are repeated",
		"minimize: x[4]\nstart: [0, 1]":                                                                          "",
	} {
		notes := strings.Join(must(loadProblem(t, keys, nil)).Notes, "\n")
		if !strings.Contains(notes, want) || want == "" && notes != "" {
			t.Errorf("%s\ngives the notes %q, want %q", keys, notes, want)
		}
	}
}

func TestInlineDataMayHaveGaps(t *testing.T) {
	file := must(loadProblem(t, "data: {t: [1, 2, null, 4], y: [10, nan, 30, 40]}\nmissing: skip\nstart: 0\nminimize: x[1] + sum(i=1..rows, t[i]*y[i])", nil))
	if m, start := modelOf(file.Plan, 0); m.Value(start) != 170 {
		t.Errorf("f = %v, want 170", m.Value(start))
	}
}

func TestAStopRuleIsNoOption(t *testing.T) {
	_, err := Parse("s.yaml", []byte("problems: wood\nsolvers: {method: lbfgs, max_iter: 5}"), ".")
	if err == nil || !strings.Contains(err.Error(), "stop: {iterations: ...}") {
		t.Errorf("got %v", err)
	}
}
