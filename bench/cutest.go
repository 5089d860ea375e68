package main

import (
	"fmt"
	"math"
	"os"

	"time"

	"github.com/optsweep/optsweep/internal/sif"
	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

func init() {
	register(comparison{name: "cutest", title: "f and gradient from a SIF file against formulas, geometric mean and least", run: againstFormulas})
}

// A twin is a CUTEst problem at a large size, and ways to write it by hand. The fastest of them counts.
type twin struct {
	name, structure string
	parameter       string
	size            float64
	formulas        []string
	// data makes the arrays that the formulas name.
	data func() formula.Data
}

var twins = []twin{
	{"TRIDIA", "a chain", "N", 5000, []string{"(x[1]-1)^2 + sum(i=2..n, i*(2*x[i]-x[i-1])^2)"}, nil},
	{"BDQRTIC", "a band and a dense column", "N", 5000, []string{
		"sum(i=1..n-4, (3-4*x[i])^2 + (x[i]^2 + 2*x[i+1]^2 + 3*x[i+2]^2 + 4*x[i+3]^2 + 5*x[n]^2)^2)",
	}, nil},
	{"WOODS", "blocks of four", "NS", 1000, []string{
		"sum(i=1..n/4, 100*(x[4*i-2]-x[4*i-3]^2)^2 + (1-x[4*i-3])^2 + 90*(x[4*i]-x[4*i-1]^2)^2 + (1-x[4*i-1])^2" +
			" + 10*(x[4*i-2]+x[4*i]-2)^2 + 0.1*(x[4*i-2]-x[4*i])^2)",
	}, nil},
	{"DIXMAANL", "far couplings", "M", 1000, []string{
		"1 + sum(i=1..n, (i/n)^2*x[i]^2) + 0.26*sum(i=1..n-1, (x[i]*(x[i+1]+x[i+1]^2))^2)" +
			" + 0.26*sum(i=1..2*n/3, x[i]^2*x[i+n/3]^4) + sum(i=1..n/3, 0.26*(i/n)^2*x[i]*x[i+2*n/3])",
	}, nil},
	{"CRAGGLVY", "exp and tan", "M", 2499, []string{
		"sum(i=1..n/2-1, (exp(x[2*i-1])-x[2*i])^4 + 100*(x[2*i]-x[2*i+1])^6" +
			" + (tan(x[2*i+1]-x[2*i+2]) + (x[2*i+1]-x[2*i+2]))^4 + x[2*i-1]^8 + (x[2*i+2]-1)^2)",
	}, nil},
	{"FMINSURF", "a grid", "P", 75, []string{
		"sum(i=0..73, sum(j=1..74, sqrt(1 + 2738*((x[75*i+j]-x[75*i+j+76])^2 + (x[75*i+j+1]-x[75*i+j+75])^2))))/74^2 + sum(i=1..n, x[i])^2/75^4",
		"sum(k=1..n-76, sign(mod(k,75))*sqrt(1 + 2738*((x[k]-x[k+76])^2 + (x[k+1]-x[k+75])^2)))/74^2 + sum(i=1..n, x[i])^2/75^4",
	}, nil},
	{"TORSION1", "a five-point stencil", "Q", 37, []string{
		"sum(i=1..72, sum(j=74*i+2..74*i+73, 0.25*((x[j+1]-x[j])^2 + (x[j-1]-x[j])^2 + (x[j+74]-x[j])^2 + (x[j-74]-x[j])^2) - 5/73^2*x[j]))",
	}, nil},
	{"NONCVXUN", "subscripts that wrap around", "N", 5000, []string{
		"sum(i=1..n, (x[i]+x[mod(2*i-1,n)+1]+x[mod(3*i-1,n)+1])^2 + 4*cos(x[i]+x[mod(2*i-1,n)+1]+x[mod(3*i-1,n)+1]))",
	}, nil},
	{"SPARSINE", "gathers of sines", "N", 5000, []string{
		"sum(i=1..n, 0.5*i*(sin(x[i]) + sin(x[mod(2*i-1,n)+1]) + sin(x[mod(3*i-1,n)+1]) + sin(x[mod(5*i-1,n)+1])" +
			" + sin(x[mod(7*i-1,n)+1]) + sin(x[mod(11*i-1,n)+1]))^2)",
	}, nil},
	{"CURLY30", "moving sums", "N", 10_000, []string{
		"sum(i=1..n, sum(j=i..min(i+30,n), x[j])*(sum(j=i..min(i+30,n), x[j])*(sum(j=i..min(i+30,n), x[j])^2 - 20) - 0.1))",
	}, nil},
	{"HARKERP2", "sums over a triangle", "N", 1000, []string{
		"sum(i=1..n, x[i])^2 - sum(i=1..n, x[i] + 0.5*x[i]^2) + 2*sum(i=2..n, sum(j=i..n, x[j])^2)",
	}, nil},
	{"MSQRTALS", "a product of matrices", "P", 32, []string{
		"sum(i=0..31, sum(j=1..32, (sum(k=1..32, x[32*i+k]*x[32*(k-1)+j]) - a[32*i+j])^2))",
	}, squareOfSines},
}

// squareOfSines returns the right side of MSQRTALS: the square of the matrix whose k-th entry is sin k².
func squareOfSines() formula.Data {
	const p = 32
	entry := func(i, j int) float64 { return math.Sin(float64((p*i + j + 1) * (p*i + j + 1))) }
	a := make([]float64, p*p)
	for at := range a {
		for k := range p {
			a[at] += entry(at/p, k) * entry(k, at%p)
		}
	}
	return formula.Data{"a": a}
}

// load reads and compiles a file as a worker does, and returns the median of some times that it took.
func (p twin) load(path string, times int) (in instance, seconds float64) {
	var samples []float64
	d := must(sif.ReadFile(path, map[string]float64{p.parameter: p.size})).Definition(p.name)
	for range times {
		began := time.Now()
		in.problem = must(d.Model(d.Size.Max)).Problem
		samples = append(samples, time.Since(began).Seconds())
	}
	in.start = must(d.StartAt(d.Size.Max, problem.Start{}))
	seconds, _ = summarise(samples)
	return in, seconds
}

func againstFormulas(s *session, t *table) {
	collection, err := sif.OpenCollection("")
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench: leaving out the table cutest:", err)
		return
	}
	for _, p := range twins {
		if s.skips(p.name, p.name != "TRIDIA") {
			continue
		}
		in, seconds := p.load(must(collection.Path(p.name)), 3)
		var data formula.Data
		if p.data != nil {
			data = p.data()
		}
		var peers []contestant
		for _, source := range p.formulas {
			f := must(formula.Compile(source, len(in.start), data))
			wide := in.evaluating("By hand", f.ValueGradient)
			if hasAVX512 {
				wide.wide = true
				peers = append(peers, in.evaluating("By hand", f.ValueGradient).on(vec.AVX2))
			}
			peers = append(peers, wide)
		}
		label := fmt.Sprintf("%s (%s), %s", p.name, p.structure, size(len(in.start)))
		s.versus(t, heat{label, in.formula(), peers, 1e-9})
		t.extend(cell{"Loading", duration(seconds)})
	}
	t.addMean()
}
