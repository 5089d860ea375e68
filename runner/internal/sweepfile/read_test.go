package sweepfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"google.golang.org/protobuf/proto"
	"pgregory.net/rapid"
)

const fullSweep = `name: all
problems:
  - {set: equality, except: [hs6]}
  - WOOD
  - name: valley
    minimize: sum(i=1..n-1, 100*(x[i+1]-x[i]^2)^2 + (1-x[i])^2)
    start: [-1.2, 1]
    optimum: 0
    dimensions: [10, 50]
  - name: decay
    n: 2
    minimize: sum(i=1..rows, (y[i] - x[1]*exp(-x[2]*t[i]))^2)
    data: decay.csv
    start: [1, 1]
  - name: chain
    minimize: x[1] + x[n]
    subject_to:
      - "x[1]^2 + x[2]^2 = 2"
      - for i=2..n-1: x[i] = x[i+1]
    start: i/n
  - name: beam
    matrix: a.mtx
dimensions: [10, 1e2]
starts: [standard, {scale: 10}, {repeat: [0, 100]}, {perturb: 0.1, count: 5}]
solvers:
  - lbfgs
  - method: bfgs
    line_search: [wolfe, {rule: armijo, c1: 0.1}]
stop: {gradient: 1e-6, iterations: 20_000, time: 1m30s}
record: [x]
seed: 18446744073709551615
`

func TestEveryKeyArrives(t *testing.T) {
	p := mustParse(t, fullSweep).Plan
	s := p.Sweep()
	if want := (29 + 1 + 2 + 1 + 2 + 1) * 8 * 3; p.Len() != want {
		t.Errorf("%d tasks, want %d", p.Len(), want)
	}
	if s.Name != "all" || s.Seed != 1<<64-1 || *s.Stop.Gradient != 1e-6 || *s.Stop.Iterations != 20000 ||
		s.Stop.Time.AsDuration() != 90*time.Second || s.Record[0] != "x" {
		t.Errorf("got %v, %v, %v, %v", s.Name, s.Seed, s.Stop, s.Record)
	}
	var got []string
	for _, entry := range s.Problems[29:] {
		got = append(got, fmt.Sprint(entry.Name, entry.Dimensions))
	}
	if want := "[wood[4] valley[10 50] decay[2] chain[10 100] beam[2]]"; fmt.Sprint(got) != want {
		t.Errorf("got %v", got)
	}
	decay, chain, beam := s.Problems[31].Problem, s.Problems[32].Problem, s.Problems[33].Problem
	if len(decay.Data) != 2 || !slices.Equal(decay.Data["y"].Values, []float64{5, 2.5}) {
		t.Errorf("the data is %v", decay.Data)
	}
	if chain.SubjectTo[1] != "for i=2..n-1: x[i] = x[i+1]" || chain.Start.Formula != "i/n" {
		t.Errorf("got %v", chain)
	}
	if !slices.Equal(beam.Quadratic.Rhs, []float64{5, 4}) || beam.OptimumByN[2] != -4.5 || beam.Start.Repeat[0] != 0 {
		t.Errorf("got %v", beam)
	}
}

func withoutSource(file *File) proto.Message {
	s := proto.CloneOf(file.Plan.Sweep())
	s.Source = ""
	return s
}

func TestTheUsersOwnWordsAreLeftAlone(t *testing.T) {
	const text = `
Problems: {Name: Wolfe, Minimize: "(x[1] − Time[1])^2", Start: −1, Data: {Time: [1D1], N: [2]}}
Solvers: [{Name: L-BFGS, Method: L-BFGS}, {name: mine, Program: p, method: L-BFGS-B, Memory: Off}]
Stop: {Time: 2 Minutes 5 sec}`
	s := mustParse(t, text).Plan.Sweep()
	p := s.Problems[0]
	got := fmt.Sprintln(p.Name, p.Problem.Minimize, p.Problem.Start.Repeat, p.Problem.Data["Time"].Values, p.Problem.Data["N"].Values,
		s.Solvers[0].Name, s.Solvers[0].Method, s.Solvers[1].Options.AsMap(), s.Stop.Time.AsDuration())
	if want := "Wolfe (x[1] - Time[1])^2 [-1] [10] [2] L-BFGS lbfgs map[Memory:Off method:L-BFGS-B] 2m5s\n"; got != want || s.Source != text {
		t.Errorf("got %s", got)
	}
}

func TestDoubtfulSpellingsAreNoted(t *testing.T) {
	for text, want := range map[string]string{
		"name: caf\xe9":                   `"café" on line 3 was read as Windows-1252`,
		"dimensions: [100, 1,500]":        "1,500 on line 3 is read as two numbers",
		"starts: {repeat: [0,5, 1,5]}":    "0,5 on line 3 is read as two numbers",
		"dimensions: [10,20,\n  30]\n# é": "",
	} {
		notes := strings.Join(mustParse(t, "problems: tridia\nsolvers: cg\n"+text).Notes, "\n")
		if !strings.Contains(notes, want) || want == "" && notes != "" {
			t.Errorf("%s: the notes are %q", text, notes)
		}
	}
}

func TestEverySpellingOfOneSweepReadsTheSame(t *testing.T) {
	const plain = "problems:\n  - tridia\nsolvers:\n  - method: cg\n    line_search: {rule: wolfe, c1: 1e-3}\nstop:\n  gradient: 1e-8\n"
	var wide []byte
	for _, unit := range utf16.Encode([]rune("\ufeff" + plain)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	const json = `{"problems":["tridia"],"solvers":[{"method":"cg","line_search":{"rule":"wolfe","c1":0.001}}],"stop":{"gradient":1e-08},"record":null}`
	want := withoutSource(mustParse(t, plain))
	for name, text := range map[string]string{
		"BOM":             "\ufeff" + plain,
		"CRLF":            strings.ReplaceAll(plain, "\n", "\r\n"),
		"UTF-16":          string(wide),
		"markers":         "%YAML 1.2\n---\n# remark\n" + plain + "...\n",
		"empty second":    plain + "---\n",
		"quoted":          strings.NewReplacer("1e-3", "'1e-3'", "1e-8", "!!float \"1.0E-8\"").Replace(plain),
		"no lists":        "problems: TRIDIA\nsolvers: {method: cg, line_search: {rule: wolfe, c1: .001}}\nstop: {gradient: 1e-8}",
		"capitals":        strings.ToUpper(plain),
		"other words":     strings.NewReplacer("line_search", "Line-Search", "cg", "C-G", "wolfe", "“Wolfe”").Replace(plain),
		"typeset minus":   strings.NewReplacer("1e-3", "1e\u22123", "1e-8", "1.0D\u201308").Replace(plain),
		"no-break spaces": strings.ReplaceAll(plain, " ", "\u00a0"),
		"code page":       "# caf\xe9\n" + plain,
		"JSON, comment":   "// remark\n" + json,
		"JSON":            json,
		"JSON, tabs":      strings.NewReplacer("{", "{\n\t", ",", ",\n\t", ":", ": ").Replace(json),
	} {
		if file, err := Parse("s", []byte(text), ""); err != nil || !proto.Equal(withoutSource(file), want) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestAxesAndLabels(t *testing.T) {
	for _, c := range [][2]string{
		{"[{method: cg, beta: [fr, pr+]}]", "cg beta=fr; cg beta=pr+"},
		{"[{method: [lbfgs, bfgs], line_search: [armijo, {c1: 1e-5, rule: wolfe}]}]",
			"lbfgs line_search=armijo; lbfgs line_search=wolfe(c1=1e-5); bfgs line_search=armijo; bfgs line_search=wolfe(c1=1e-5)"},
		{"[{name: 007, method: lbfgs, memory: 3}]", "007"},
		{"[{name: L, method: lbfgs, memory: [3, 5], line_search: wolfe}]", "L memory=3; L memory=5"},
		{"[{name: W, method: cg, line_search: {rule: wolfe, c2: [0.1, 0.9]}}]", "W line_search=(c2=0.1); W line_search=(c2=0.9)"},
		{"[{method: cg, line_search: [armijo, {rule: wolfe, c2: [0.2, 0.3]}]}]",
			"cg line_search=armijo; cg line_search=wolfe(c2=0.2); cg line_search=wolfe(c2=0.3)"},
		{"[{method: cg, line_search: {rule: golden, interval: [0, 2]}}]", "cg line_search=golden(interval=[0 2])"},
		{"[{method: cg, line_search: {rule: golden, interval: [[0, 1], [0, 2]]}}]",
			"cg line_search=golden(interval=[0 1]); cg line_search=golden(interval=[0 2])"},
		{"[{method: cg, line_search: {rule: armijo, expand: [true, False]}}]",
			"cg line_search=armijo(expand=true); cg line_search=armijo(expand=false)"},
		{"\n  - &base {method: lbfgs, memory: 3}\n  - {memory: 4, <<: *base}\n  - <<: *base\n    name: again", "lbfgs memory=3; lbfgs memory=4; again"},
	} {
		if got := strings.Join(mustParse(t, "problems: [wood]\nsolvers: "+c[0]).Plan.Solvers(), "; "); got != c[1] {
			t.Errorf("%s:\ngot  %s\nwant %s", c[0], got, c[1])
		}
	}
}

func TestStartLabels(t *testing.T) {
	p := mustParse(t, `
problems: [wood]
solvers: [cg]
starts: [{scale: [1, 10]}, {repeat: [0, 1]}, {repeat: [[2], [3]], name: flat}, {formula: i / n, perturb: 0.5}]`).Plan
	var got []string
	for i := range p.Len() {
		got = append(got, p.Row(i).Start)
	}
	want := []string{"scale=1", "scale=10", "repeat=[0 1]", "flat repeat=[2]", "flat repeat=[3]", "formula=i/n perturb=0.5 #1"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	zeros := strings.Repeat("0, ", 49)
	long := mustParse(t, "problems: tridia\nsolvers: cg\nstarts: {repeat: [["+zeros+"0], ["+zeros+"1]]}").Plan
	if a, b := long.Row(0).Start, long.Row(1).Start; a == b || len(a) > len("repeat=")+30 {
		t.Errorf("long lists are labelled %s and %s", a, b)
	}
}

func TestSizesAreFittedAndNoted(t *testing.T) {
	file := mustParse(t, `
problems:
  - extended-powell
  - watson
  - rosenbr
  - {name: pairs, n: {multiple_of: 2}, minimize: "sum(i=1..n/2, x[2*i]^2)", start: 1}
  - {name: tridia, n: 7}
  - {name: tridia, dimensions: [8]}
dimensions: [1, 10, 11, 100]
solvers: [cg]`)
	var sizes [][]int64
	for _, entry := range file.Plan.Sweep().Problems {
		sizes = append(sizes, entry.Dimensions)
	}
	if got := fmt.Sprint(sizes); got != "[[4 8 100] [2 10 11 31] [2] [2 10 100] [7] [8]]" {
		t.Errorf("the sizes are %s", got)
	}
	notes := strings.Join(file.Notes, "\n")
	for _, want := range []string{
		"n = 11 becomes 8, which occurs twice and runs once: extended-powell", "n = 1 becomes 2: watson, pairs",
		"rosenbr is run as rosenbrock", "fixed size: rosenbrock",
	} {
		if !strings.Contains(notes, want) {
			t.Errorf("the notes lack %q:\n%s", want, notes)
		}
	}
}

func TestAFitKeepsItsSizeAmongLargerProblems(t *testing.T) {
	s := mustParse(t, `
problems:
  - {name: fit, minimize: "x[1]^2 + x[2]^2", start: 0}
  - {name: padded, minimize: "x[1]^2 + x[2]^2", start: 0, dimensions: 5}
  - tridia
dimensions: [10, 100]
solvers: [cg]`).Plan.Sweep()
	if got := fmt.Sprint(s.Problems[0].Dimensions, s.Problems[1].Dimensions, s.Problems[2].Dimensions); got != "[2] [5] [10 100]" {
		t.Errorf("the sizes are %s", got)
	}
}

func TestValuesOnLaterLinesAreNotEmpty(t *testing.T) {
	var b strings.Builder
	for i := range maxEmpty + 1 {
		fmt.Fprintf(&b, "-\n  name: s%d\n  method: # which\n    lbfgs\n  memory:\n  - 3\n", i)
	}
	if got := mustParse(t, "problems: wood\nsolvers:\n"+b.String()).Plan.Len(); got != maxEmpty+1 {
		t.Errorf("%d tasks, want %d", got, maxEmpty+1)
	}
}

func TestDefaultSizes(t *testing.T) {
	s := mustParse(t, `
problems:
  - tridia
  - penalty-1
  - {name: a, minimize: "x[1]^2 + x[2]^2", subject_to: "x[3] = 1", start: [0]}
  - {name: b, minimize: "x[n]^2", start: [0]}
  - {name: c, minimize: "sum(i=1..rows, (x[1]*t[i] - y[i])^2)", data: xy.csv, columns: [t, y], start: [0]}
  - {name: d, matrix: a.mtx, rhs: b.mtx}
solvers: [cg]`).Plan.Sweep()
	for i, want := range []int64{100, 10, 3, 100, 1, 2} {
		if got := s.Problems[i].Dimensions; len(got) != 1 || got[0] != want {
			t.Errorf("%s has the sizes %v, want %d", s.Problems[i].Name, got, want)
		}
	}
	if d := s.Problems[5].Problem; d.Minimizer != nil || len(d.OptimumByN) > 0 || !slices.Equal(d.Quadratic.Rhs, []float64{1, 2}) {
		t.Errorf("with its own rhs the matrix problem is %v", d)
	}
}

// Each bad file marks with "#<" the line that the error must give.
func TestMistakesAreRefusedWithLineAndCause(t *testing.T) {
	const (
		base    = "problems: [tridia]\nsolvers: [cg]\n"
		problem = "solvers: [cg]\nproblems:\n  - wood\n"
		own     = problem + "  - name: p\n    start: [1]\n"
		fit     = own + "    minimize: sum(i=1..rows, (x[1]*t[i] - y[i])^2)\n"
		solver  = "problems: [wood]\nsolvers:\n  - cg\n"
	)
	for _, c := range [][2]string{
		{"", "the file is empty"},
		{"# nothing\n", "the file is empty"},
		{"- wood #<", "a sweep file is a map"},
		{"problems: [wood] #<", "needs a list of solvers"},
		{"solvers: [cg]\nproblems: [] #<", "needs a list of problems"},
		{base + "dimension: [10] #<", `did you mean "dimensions"?`},
		{base + "solvers: [lbfgs] #<", `"solvers" is given twice, first on line 2`},
		{base + "---\nseed: 2 #<", "a second document"},
		{base + "stop:\n\tgradient: 1 #<", "indent with spaces"},
		{base + "seed: *s #<", "has no anchor"},
		{base + "seed: !env S #<", "the tag !env"},
		{base + "seed: -1 #<", "want a whole number from 0"},
		{base + "dimensions: [1.000] #<", "thousands separator"},
		{base + "seed: 1\nSeed: 2 #<", `"seed" is given twice`},
		{base + "dimensions: [1,000] #<", "000 has a leading zero"},
		{base + "dimensions: [10, 2,500,000] #<", "000 has a leading zero"},
		{base + "dimensions: 1,000 #<", "no thousands separators"},
		{base + "dimensions:\n  - 10\n  - 2.5 #<", "want a whole number"},
		{base + "dimensions: [0] #<", "from 1 to 100,000,000"},
		{base + "dimensions: [1e12] #<", "from 1 to 100,000,000"},
		{base + "dimensions: [] #<", "the list is empty"},
		{base + "record:\n  - x\n  - traces #<", `did you mean "trace"?`},
		{base + "stop:\n  iterations: 5\n  gradient: -1 #<", "gradient = -1: want"},
		{base + "stop: {gradient: .nan} #<", "want a finite number"},
		{base + "stop: {gradient: 1e999} #<", "too large"},
		{base + "stop: {gradient: 0,001} #<", "decimal point"},
		{base + "stop: {gradient: [1e-3, 1e-6]} #<", "not a list"},
		{base + "stop: {iteration: 5} #<", `did you mean "iterations"?`},
		{base + "stop: {time: 60} #<", "with its unit"},
		{base + "stop: {time: -1s} #<", "from 0s up"},
		{"problems: [tridia] #<\nsolvers: [cg]\nstop: {distance: 1}", "needs a known minimiser"},
		{base + "starts: [standart] #<", `did you mean "standard"?`},
		{base + "starts: [[1, 2]] #<", "{repeat: [0, 1]}"},
		{base + "starts:\n  - standard\n  - {count: 3} #<", "needs perturb"},
		{base + "starts:\n  - {perturb: 1, count: 0} #<", "from 1 to"},
		{base + "starts:\n  - {scale: 2}\n  - {scale: 2.0} #<", `two starts have the label "scale=2"`},
		{base + "starts:\n  - {name: 'a #1'} #<", "like the label of a replicate"},
		{base + "starts:\n  - standard\n  - formula: log(i-1) #<", "x[1] comes to -Inf"},
		{base + "starts:\n  - {formula: i, repeat: [1]} #<", "not both"},
		{"problems: [tridia] #<\nsolvers: [cg, lbfgs]\nstarts: [{perturb: 1, count: 6e6}]", "more than 10,000,000 tasks"},

		{problem + "  - rosenbrok #<", `did you mean "rosenbrock"?`},
		{problem + "  - SROSENBR #<", "extended-rosenbrock or mgh-extended-rosenbrock"},
		{problem + "  - set: andre #<", `did you mean "andrei"?`},
		{problem + "  - set: mgh #<", `problem "wood": it is listed twice`},
		{problem + "  - {set: andrei, except: tridi} #<", `did you mean "tridia"?`},
		{problem + "  - {set: mgh, except: wood, dimensions: 1e5} #<", "leave this problem out"},
		{problem + "  - name: beale\n    start: [1] #<", "a standard problem takes only"},
		{problem + "  - name: p\n    minimise: x[1] #<", `did you mean "minimize"?`},
		{problem + "  - {name: p, minimize: x[1]^2} #<", "put the formula in quotes"},
		{problem + "  - minimize: x[1] #<", `needs the key "name"`},
		{problem + "  - name: p #<\n    minimize: x[1]", "needs a start"},
		{problem + "  - name: wood #<\n    minimize: x[1]\n    start: 0", "another problem has this name"},
		{problem + "  - name: p\n    n: 1\n    minimize: x[1]\n    start: [1,5] #<", "start has 2 values"},
		{own + "    minimize: x[1] + sine(x[1]) #<", "\n    x[1] + sine(x[1])\n           ^"},
		{own + "    minimize: |\n      x[1]^2\n      + x[0] #<\n      + 1\n", "^"},
		{own + "    minimize: sum(i=1..n, x[i+1]) #<", "^"},
		{own + "    minimize: x[n] + x[20] #<\n    dimensions: [50, 10]", "n = 10"},
		{own + "    minimize: x[n]\n    n: 2\n    dimensions: [3] #<", "not both"},
		{own + "    minimize: x[1]\n    optimum: log(0) #<", "optimum"},
		{own + "    minimize: x[1]\n    subject_to:\n      - x[1] = 1\n      - x[1] != 0 #<", "constraint 2"},
		{own + "    minimize: x[n]\n    subject_to: for i=1..2: x[i] #<", "put the formula in quotes"},
		{fit + "    data: nowhere.csv #<", "relative to the sweep file"},
		{fit + "    data: decy.csv #<", `decay.csv"?`},
		{fit + "    data: broken.csv #<", `broken.csv:3: column "y": "oops" is not a number`},
		{fit + "    data: xy.csv #<", "has a column x"},
		{fit + "    data: xy.csv #<\n    columns: [tt, y]", `did you mean "tt"?`},
		{fit + "    data: xy.csv #<\n    columns: [y, t]", "it is the heading of column 2"},
		{fit + "    data: xy.csv #<\n    columns: [t]", "has 2 columns, but columns lists 1"},
		{fit + "    data: xy.csv\n    columns: {x: t} #<", "the new name comes first"},
		{fit + "    data: xy.csv #<\n    columns: {t: 2, u: x}", "t and y would both be column 2"},
		{own + "    minimize: x[1]\n    subject_to: - x[1] = 1 #<", "not valid YAML"},
		{fit + "    data:\n      t: [1, 2]\n      y: [1, two] #<", `not "two"`},
		{problem + "  - name: m\n    matrix: decay.csv #<", "not a Matrix Market file"},
		{problem + "  - name: m\n    matrix: a.mtx\n    rhs: [1, 2, 3] #<", "3 numbers and the matrix 2 rows"},

		{base + "stop: {max_iter: 5} #<", `did you mean "iterations"?`},
		{base + "stop: {tol: 1} #<", `did you mean "gradient"?`},
		{own + "    objective: x[1] #<", `did you mean "minimize"?`},
		{own + "    maximise: x[1] #<", `did you mean "maximize"?`},
		{own + "    minimize: x[1]\n    bounds: [0, 1] #<", "write bounds as lower and upper"},
		{own + "    minimize: x[1]\n    constraints: x[1] = 1 #<", `did you mean "subject_to"?`},
		{"solvers: cg\nproblems: wood, beale #<", "square brackets"},
		{"problems: wood\nsolvers: cg, lbfgs #<", "square brackets"},
		{solver + "  - lbfgs #<\n    memory: 5", "as in - method: lbfgs"},
		{solver + "  - mine.py #<", "{command: python3 mine.py}"},
		{solver + "  - method: ./mine #<", "{command: ./mine}"},
		{"solvers: cg\nproblems:\n" + strings.Repeat("-\n", maxEmpty) + "- #<", "500 keys and items without a value"},
		{strings.Repeat("a:\n  b: 1\n", maxKeysInMap) + "a: #<\n  b: 1", "a map has more than the limit of 1,000 keys"},
		{base + strings.Repeat("a:\n", maxEmpty) + "a: #<\n" + strings.Repeat("a:\n", 18_000), "without a value"},

		{solver + "  - lbgfs #<", `did you mean "lbfgs"?`},
		{solver + "  - cg #<", `two solvers have the label "cg"`},
		{solver + "  - name: lbfgs #<", `needs the key "method"`},
		{solver + "  - method: lbfgs\n    memroy: 3 #<", `did you mean "memory"?`},
		{solver + "  - method: lbfgs\n    memory: [] #<", "the list is empty"},
		{solver + "  - method: lbfgs\n    memory:\n      - 3\n      - 0 #<", "memory = 0: want"},
		{solver + "  - method: cg\n    line_search:\n      rule: wolfe\n      c2: 1.5 #<", "c2 = 1.5: want"},
		{solver + "  - method: cg\n    line_search:\n      - wolfe\n      - armijoo #<", `did you mean "armijo"?`},
		{solver + "  - {method: cg, line_search: {c1: 0,1}} #<", "decimal point"},
		{solver + "  - {method: cg, a: &a [1,2,3,4,5,6,7,8,9,10], b: *a, c: *a, d: *a, e: *a} #<", "more than 10,000 combinations"},

		{base + "a: &a [1,1,1,1,1,1,1,1]\nb: &b [*a,*a,*a,*a,*a,*a,*a,*a]\nc: &c [*b,*b,*b,*b,*b,*b,*b,*b]\nd: &d [*c,*c,*c,*c,*c,*c,*c,*c]\n" +
			"e: &e [*d,*d,*d,*d,*d,*d,*d,*d]\nf: &f [*e,*e,*e,*e,*e,*e,*e,*e]\ng: [*f,*f,*f,*f,*f,*f,*f,*f] #<", "aliases written out"},
		{base + "a: &a [*a] #<", "has no anchor"},
		{base + "a: " + strings.Repeat("[", 1000) + " #<", "nested more than"},
		{base + "a:\n" + strings.Repeat("- ", 1000) + "1 #<", "nested more than"},
		{base + strings.Repeat("#", maxFileBytes), "limit of 1 MiB"},
		{base + "a: " + strings.Repeat("a: ", 1000) + " #<", "nested more than"},
		{base + "a: " + strings.Repeat("&a !!str ", 1000) + " #<", "nested more than"},
		{base + "a: [" + strings.Repeat("1,", maxTokens/2) + "] #<", "data: FILE"},
		{base + "a: {" + strings.Repeat("a: 1, ", maxKeys) + "} #<", "more than the limit of 20,000 keys"},
		{base + "a: {" + strings.Repeat("a, ", maxKeys) + "} #<", "20,000 keys"},
		{base + "a: [&a " + strings.Repeat("x", 1e5) + strings.Repeat(", *a", 200) + "] #<", "aliases written out"},
		{"solvers: cg\nproblems: [&a {set: andrei}" + strings.Repeat(", *a", 1000) + "] #<", "20,000 problems"},
		{base + "dimensions: [" + strings.Repeat("1,", maxDimensions) + "1] #<", "10,000 sizes"},
	} {
		line := 0
		if before, _, marked := strings.Cut(c[0], " #<"); marked {
			line = 1 + strings.Count(before, "\n")
		}
		_, err := Parse("s.yaml", []byte(strings.Replace(c[0], " #<", "", 1)), "testdata")
		if e, ok := errors.AsType[*FileError](err); !ok || e.File != "s.yaml" || e.Line != line || !strings.Contains(e.Cause, c[1]) {
			t.Errorf("%.300s\ngot  %v\nwant line %d: %s", c[0], err, line, c[1])
		}
	}
}

func TestDamagedFilesAreReadOrRefused(t *testing.T) {
	pieces := []string{"", " ", "\n", ":", "- ", "[", "]", "{", "}", ",", "&a ", "*a", "? ", "!!str ", "|", "\"", "null", "[]", "{}", "<<: ", "0", "#"}
	rapid.Check(t, func(t *rapid.T) {
		text := strings.Replace(fullSweep, "equality, except: [hs6]", "mgh, except: wood", 1)
		for range rapid.IntRange(1, 3).Draw(t, "edits") {
			from := rapid.IntRange(0, len(text)).Draw(t, "from")
			to := min(from+rapid.IntRange(0, 12).Draw(t, "length"), len(text))
			text = text[:from] + rapid.SampledFrom(pieces).Draw(t, "piece") + text[to:]
		}
		file, err := Parse("s.yaml", []byte(text), "testdata")
		if _, located := errors.AsType[*FileError](err); !located && (err != nil || file.Plan.Len() == 0) {
			t.Fatalf("%s\ngives %v", text, err)
		}
	})
}
