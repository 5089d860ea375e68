package main

import (
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/optsweep/optsweep/internal/sif"
	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
)

var ipopt = &driver{"ipopt.cc", []debianPackage{headerPackage("coinor-libipopt-dev", "coin/IpStdCInterface.h")}, []string{"-lipopt"}}

func init() {
	drivers := []*driver{ipopt}
	register(comparison{name: "steering", title: "`interior-point` on a control problem against Ipopt", drivers: drivers, run: steering})
	register(comparison{name: "cutest-large", title: "`interior-point` on ten large CUTEst problems against Ipopt", drivers: drivers, run: largeCUTEst})
}

// ipoptTolerance bounds Ipopt's largest scaled error. Our stop rule bounds sums of errors by the same number, and so
// asks for more. The two values of f then agree to ipoptAgreement.
const ipoptTolerance, ipoptAgreement = 1e-6, 1e-2

func startIpopt(s *session) *process {
	return s.start(ipopt, blasEnvironment(blasKernels()[0].name))
}

func interiorPoint(model *problem.Model, start []float64) contestant {
	solver := must(minimize.New("interior-point", nil))
	return timed("interior-point", func() outcome {
		result := must(solver.Solve(context.Background(), model, start, minimize.Settings{}))
		if result.Status != minimize.Converged {
			fail("interior-point: %s", result.Message)
		}
		return outcome{1, result.F}
	})
}

func steeringModel(n int, bounded bool) *problem.Model {
	scope := &formula.Scope{N: n}
	f := must(scope.Compile("sum(i=1..n/2, x[i]^2 + 0.1*x[n/2+i]^2)*2/n"))
	c := must(scope.CompileConstraints([]string{"x[1] = 1", "for i=1..n/2-1: x[i+1] = x[i] + 2/n*(x[n/2+i] - x[i]^3)"}))
	model := &problem.Model{Problem: f, Constraints: c, Lagrangian: formula.NewLagrangian(f, c)}
	if bounded {
		model.Lower = slices.Concat(slices.Repeat([]float64{math.Inf(-1)}, n/2), slices.Repeat([]float64{-1}, n/2))
	}
	return model
}

func steering(s *session, t *table) {
	peer := startIpopt(s)
	for _, bounded := range []bool{false, true} {
		for _, n := range []int{2000, 20_000, 200_000} {
			label, work := size(n), "steering"
			if bounded {
				label, work = label+", bounded", "bounded-steering"
			}
			if !s.skips(label, n > 2000) {
				ours, tolerance := interiorPoint(steeringModel(n, bounded), make([]float64, n)), ipoptTolerance
				if bounded && n > 20_000 {
					tolerance = 1e-8 // Ipopt's default; the errors of so many bounds would add up to a tenth of f
				}
				s.versus(t, heat{label, ours, []contestant{peer.contestant("Ipopt", work, n, tolerance)}, ipoptAgreement})
			}
		}
	}
}

var largeProblems = []struct {
	name, kind string
	parameters map[string]float64
}{
	{"AUG2DCQP", "a quadratic on a grid", nil},
	{"BRATU3D", "an equation in a cube", map[string]float64{"P": 17}},
	{"DTOC1NB", "discrete control", map[string]float64{"N": 1000}},
	{"GASOIL", "collocation", map[string]float64{"NH": 400}},
	{"GRIDNETE", "a network", nil},
	{"HANGING", "a hanging net", map[string]float64{"NX": 40, "NY": 30}},
	{"MPC2", "predictive control", nil},
	{"ORTHREGD", "orthogonal regression", map[string]float64{"NPTS": 2500}},
	{"SVANBERG", "structural design", map[string]float64{"N": 5000}},
	{"TRAINH", "continuous control", map[string]float64{"N": 1001}},
}

func largeCUTEst(s *session, t *table) {
	folder := os.Getenv(sif.FolderVariable)
	if folder == "" {
		fmt.Println("cutest-large is left out, since", sif.FolderVariable, "is not set.")
		return
	}
	peer := startIpopt(s)
	for _, p := range largeProblems {
		if s.skips(p.name, p.name != "ORTHREGD") {
			continue
		}
		source := must(sif.ReadFile(filepath.Join(folder, p.name+".SIF"), p.parameters)).Source
		model, start := must(source.Build(source.N)), must(source.Start(source.N))
		label := fmt.Sprintf("%s, %s, %s", p.name, p.kind, size(source.N))
		s.versus(t, heat{label, interiorPoint(model, start), []contestant{remoteIpopt(peer, model, start)}, ipoptAgreement})
	}
	t.addMean()
}

// remoteIpopt lets the driver solve a model that this process evaluates: see Remote in native/ipopt.cc.
func remoteIpopt(p *process, model *problem.Model, start []float64) contestant {
	n, m := len(start), model.NumConstraints()
	jacobian, hessian := model.Constraints.NewJacobian(), model.Lagrangian.NewLagrangianHessian()
	description := slices.Concat([][]float64{
		start, orAll(model.Lower, n, math.Inf(-1)), orAll(model.Upper, n, math.Inf(1)),
		orAll(model.ConstraintLower, m, 0), orAll(model.ConstraintUpper, m, 0),
	}, coordinates(jacobian), coordinates(hessian))
	x, g, c, weights := make([]float64, n), make([]float64, n), make([]float64, m), make([]float64, 1+m)
	evaluations := map[byte]func() []float64{
		'f': func() []float64 { return []float64{model.Value(x)} },
		'g': func() []float64 { model.Gradient(g, x); return g },
		'c': func() []float64 { model.Constraints.Constraints(c, x); return c },
		'j': func() []float64 { model.Constraints.Jacobian(jacobian, x); return jacobian.Values },
		'h': func() []float64 {
			model.Lagrangian.LagrangianHessian(hessian, x, weights[0], weights[1:])
			return hessian.Values
		},
	}
	return contestant{name: "Ipopt", run: func(repeats int) (seconds float64, o outcome) {
		fmt.Fprintln(p.requests, repeats, "remote", n, ipoptTolerance)
		for _, part := range description {
			send(p.requests, []float64{float64(len(part))}, part)
		}
		for evaluations[must(p.replies.Peek(1))[0]] != nil {
			request := must(p.replies.ReadByte())
			check(binary.Read(p.replies, binary.NativeEndian, x))
			if request == 'h' {
				check(binary.Read(p.replies, binary.NativeEndian, weights))
			}
			began := time.Now()
			values := evaluations[request]()
			send(p.requests, values, []float64{time.Since(began).Seconds()})
		}
		must(fmt.Fscanln(p.replies, &seconds, &o.units, &o.answer))
		return seconds, o
	}}
}

func send(w io.Writer, parts ...[]float64) {
	check(binary.Write(w, binary.NativeEndian, slices.Concat(parts...)))
}

func orAll(values []float64, count int, missing float64) []float64 {
	if values == nil {
		return slices.Repeat([]float64{missing}, count)
	}
	return values
}

// coordinates lists the rows and the columns of a matrix's entries.
func coordinates(a *linalg.Sparse) [][]float64 {
	var rows, columns []float64
	for i := range a.Rows {
		for _, j := range a.Columns[a.RowStart[i]:a.RowStart[i+1]] {
			rows, columns = append(rows, float64(i)), append(columns, float64(j))
		}
	}
	return [][]float64{rows, columns}
}
