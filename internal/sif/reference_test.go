package sif

import (
	"encoding/csv"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/optsweep/optsweep/internal/testenv"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

// invalid gives the line at fault in each file of the collection that is not valid SIF.
var invalid = map[string]string{"CHANDHEULS": "line 10: ", "SIMPLEU": "line 22: ", "TAX1C": "line 289: "}

// corners gives the figures that are second derivatives where abs has the argument 0, for which the files' H cards
// choose one side.
var corners = map[string]string{"TOINTGOR": "h0", "CORE2": "hc0"}

// TestCollection checks a sample of CUTEst, or all of it under OPTSWEEP_TEST_ALL, against CUTEst's own values. Those
// leave some problems out, and only give norms, so each problem is also checked against the naive evaluator.
func TestCollection(t *testing.T) {
	c := unpack(t)
	usual, large := readTable(t, "cutest/values.csv"), readTable(t, "cutest/values_large.csv")
	all := testenv.All()
	for k, name := range c.Names {
		if !all && k%19 != 0 && invalid[name] == "" {
			continue
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path, _ := c.Path(name)
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			if invalid[name] != "" {
				if _, err := Read(name, text, nil); err == nil || !strings.Contains(err.Error(), invalid[name]) {
					t.Fatalf("got %v, want a mistake at %s", err, invalid[name])
				}
				return
			}
			l := load(t, string(text), nil)
			if usual[name]["n"] != "" {
				l.compareWithTable(t, usual[name])
			}
			if usual[name]["f2"] == "" || !all {
				l.compareWithNaive(t)
			}
			if row := large[name]; row != nil {
				load(t, string(text), readValues(row["params"])).compareWithTable(t, row)
			}
		})
	}
}

func unpack(t testing.TB) *Collection {
	folder, archive := t.TempDir(), testenv.Reference(t, "cutest/sif.tar.xz")
	testenv.Program(t, "xz")
	if out, err := exec.Command(testenv.Program(t, "tar"), "-xJf", archive, "-C", folder).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	c, err := OpenCollection(filepath.Join(folder, "sif"))
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// BenchmarkLoad builds each scalable problem at its large size, as a worker does.
func BenchmarkLoad(b *testing.B) {
	c := unpack(b)
	var sources []*Source
	for name, row := range readTable(b, "cutest/values_large.csv") {
		path, _ := c.Path(name)
		f, err := ReadFile(path, readValues(row["params"]))
		if err != nil {
			b.Fatal(err)
		}
		sources = append(sources, f.Source)
	}
	var times []float64
	for b.Loop() {
		for _, s := range sources {
			began := time.Now()
			if _, err := s.Build(s.N); err != nil {
				b.Fatal(err)
			}
			times = append(times, 1000*time.Since(began).Seconds())
		}
	}
	slices.Sort(times)
	b.ReportMetric(times[len(times)/2], "median-ms")
	b.ReportMetric(times[len(times)*9/10], "p90-ms")
	b.ReportMetric(times[len(times)-1], "most-ms")
}

func readTable(t testing.TB, name string) map[string]map[string]string {
	file, err := os.Open(testenv.Reference(t, name))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	records, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	table := map[string]map[string]string{}
	for _, record := range records[1:] {
		table[record[0]] = map[string]string{}
		for k, heading := range records[0] {
			table[record[0]][heading] = record[k]
		}
	}
	return table
}

func readValues(text string) map[string]float64 {
	values := map[string]float64{}
	for _, pair := range strings.Fields(text) {
		name, value, _ := strings.Cut(pair, "=")
		values[name], _ = strconv.ParseFloat(value, 64)
	}
	return values
}

// loaded is a file with its model.
type loaded struct {
	*problem.Model
	text   string
	source *Source
	start  []float64

	jacobian, hessian *linalg.Sparse
}

func load(t testing.TB, text string, values map[string]float64) *loaded {
	t.Helper()
	f, err := Read("test", []byte(text), values)
	if err != nil {
		t.Fatal(err)
	}
	l := &loaded{text: text, source: f.Source}
	if l.Model, err = f.Source.Build(f.Source.N); err != nil {
		t.Fatal(err)
	}
	if l.start, err = f.Source.Start(f.Source.N); err != nil {
		t.Fatal(err)
	}
	if got := (problem.Outline{Features: l.Features(), Constraints: l.NumConstraints()}); got != f.Source.Summary {
		t.Errorf("the model has %+v, and its outline %+v", got, f.Source.Summary)
	}
	if l.Constraints != nil {
		l.jacobian = l.Constraints.NewJacobian()
	}
	return l
}

// point returns the start, a point beside it, or one beside it whose coordinates have moved by different shares.
func (l *loaded) point(which int) []float64 {
	x := slices.Clone(l.start)
	for j := range x {
		step := 0.01 * (1 + math.Abs(x[j]))
		x[j] += [...]float64{0, step, step * float64((j+1)%11+1) / 11}[which]
	}
	return x
}

func (l *loaded) constraints(x []float64) []float64 {
	c := make([]float64, l.NumConstraints())
	if len(c) > 0 {
		l.Constraints.Constraints(c, x)
	}
	return c
}

// curvature returns (σ∇²f + Σ λ_i ∇²c_i)·v, from the matrix.
func (l *loaded) curvature(x []float64, sigma float64, lambda, v []float64) []float64 {
	if l.Lagrangian == nil {
		f := l.Problem.(problem.Hessianer)
		l.hessian = f.NewHessian()
		f.Hessian(l.hessian, x)
	} else {
		if l.hessian == nil {
			l.hessian = l.Lagrangian.NewLagrangianHessian()
		}
		l.Lagrangian.LagrangianHessian(l.hessian, x, sigma, lambda)
	}
	product := make([]float64, len(x))
	eachEntry(l.hessian, func(i, j int, value float64) {
		product[i] += value * v[j]
		if i != j {
			product[j] += value * v[i]
		}
	})
	return product
}

func eachEntry(a *linalg.Sparse, visit func(i, j int, value float64)) {
	for i := range a.Rows {
		for k := a.RowStart[i]; k < a.RowStart[i+1]; k++ {
			visit(i, a.Columns[k], a.Values[k])
		}
	}
}

func (l *loaded) sizes() map[string]float64 {
	got := map[string]float64{"n": float64(l.Dim()), "x0_norm": vec.Norm(l.start)}
	for j := range l.Lower {
		for side, bound := range map[string]float64{"lower": l.Lower[j], "upper": l.Upper[j]} {
			if !math.IsInf(bound, 0) {
				got["n_"+side]++
				got["sum_"+side] += bound
			}
		}
		got["n_fixed"] += truth(l.Lower[j] == l.Upper[j])
	}
	for i := range l.NumConstraints() {
		lower, upper := l.Range(i)
		got["m_equal"] += truth(lower == upper)
		got["m_inequal"] += truth(lower != upper)
		got["m_range"] += truth(lower != upper && !math.IsInf(upper-lower, 0))
	}
	return got
}

func (l *loaded) compareWithTable(t *testing.T, row map[string]string) {
	got := l.sizes()
	m, ones := l.NumConstraints(), slices.Repeat([]float64{1}, l.Dim())
	for which, digit := range []string{"0", "1", "2"} {
		x, gradient := l.point(which), make([]float64, l.Dim())
		l.Gradient(gradient, x)
		got["f"+digit], got["g"+digit] = l.Value(x), vec.Norm(gradient)
		l.Problem.(problem.HessianProducter).HessianProduct(gradient, x, ones)
		got["h"+digit] = vec.Norm(gradient)
		if m == 0 {
			continue
		}
		c := l.constraints(x)
		got["c"+digit] = vec.Norm(c)
		for i := range c {
			lower, upper := l.Range(i)
			c[i] = max(lower-c[i], c[i]-upper, 0)
		}
		l.Constraints.Jacobian(l.jacobian, x)
		got["v"+digit], got["j"+digit] = vec.Norm(c), vec.Norm(l.jacobian.Values)
		got["hc"+digit] = vec.Norm(l.curvature(x, 0, slices.Repeat([]float64{1}, m), ones))
	}
	tolerance := 1e-9
	if strings.Contains(row["note"], "allow 1e-6") {
		tolerance = 1e-6
	}
	for heading, cell := range row {
		// Where f is NaN, so is the Lagrangian, even with σ = 0.
		if corners[row["name"]] == heading || strings.HasPrefix(heading, "hc") && row["f"+heading[2:]] == "NaN" {
			continue
		}
		want, err := strconv.ParseFloat(cell, 64)
		if err != nil || heading == "source" || math.IsNaN(want) || math.IsInf(want, 0) {
			continue
		}
		if !(math.Abs(got[heading]-want) <= tolerance*max(1, math.Abs(want))) {
			t.Errorf("%s %s: got %v, want %v", row["params"], heading, got[heading], want)
		}
	}
}

// compareWithNaive checks values and first derivatives entry by entry, and residuals against f.
func (l *loaded) compareWithNaive(t testing.TB) {
	t.Helper()
	p, err := l.source.decode(l.Dim())
	if err != nil {
		t.Fatal(err)
	}
	x, lambda := l.point(2), make([]float64, l.NumConstraints())
	for i := range lambda {
		lambda[i] = math.Sin(float64(i + 1))
	}
	compare := func(what string, got, want, sizes []float64) {
		t.Helper()
		floor := 1e-3 * vec.NormInf(sizes) // a group's argument may cancel before its function sees it
		for k := range want {
			if !math.IsNaN(want[k]) && !math.IsInf(want[k], 0) && got[k] != want[k] && !(math.Abs(got[k]-want[k]) <= 1e-9*(sizes[k]+floor)) && !math.IsNaN(floor) {
				t.Errorf("%s[%d]: got %v, want %v", what, k, got[k], want[k])
				return
			}
		}
	}
	transposed := func(a *linalg.Sparse, v []float64) []float64 {
		product := make([]float64, len(x))
		eachEntry(a, func(i, j int, value float64) { product[j] += value * v[i] })
		return product
	}
	want, gradient := evaluateNaively(l.text, p, x, lambda), make([]float64, len(x))
	l.Gradient(gradient, x)
	compare("f", []float64{l.Value(x)}, want.f, want.fSize)
	compare("g", gradient, want.g, want.gSize)
	if len(lambda) > 0 {
		l.Constraints.Jacobian(l.jacobian, x)
		compare("c", l.constraints(x), want.c, want.cSize)
		compare("J'λ", transposed(l.jacobian, lambda), want.jt, want.jtSize)
	}
	if l.Residuals != nil {
		r, jacobian := make([]float64, l.Residuals.NumResiduals()), l.Residuals.NewResidualJacobian()
		l.Residuals.Residuals(r, x)
		l.Residuals.ResidualJacobian(jacobian, x)
		compare("r·r", []float64{vec.Dot(r, r)}, want.f, want.fSize)
		vec.Scale(r, 2, r)
		compare("2J'r", transposed(jacobian, r), want.g, want.gSize)
	}
}
