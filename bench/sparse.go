package main

import (
	"github.com/optsweep/optsweep/kernels/internal/ldl"
	"github.com/optsweep/optsweep/kernels/linalg"
)

var cholmod = &driver{"cholmod.cc", []debianPackage{headerPackage("libsuitesparse-dev", "suitesparse/cholmod.h")}, []string{"-lcholmod"}}

func init() {
	register(comparison{name: "sparse", title: "Factoring a grid against CHOLMOD", drivers: []*driver{cholmod}, run: againstCHOLMOD})
}

// laplacian returns the matrix of native/cholmod.cc.
func laplacian(side, dimensions int) *linalg.Sparse {
	n := 1
	for range dimensions {
		n *= side
	}
	var entries []linalg.Entry
	for i := range n {
		entries = append(entries, linalg.Entry{Row: i, Col: i, Value: float64(2 * dimensions)})
		for step := 1; step < n; step *= side {
			if i/step%side > 0 {
				entries = append(entries, linalg.Entry{Row: i, Col: i - step, Value: -1})
			}
		}
	}
	return must(linalg.NewSymmetric(n, entries))
}

// sparsePeers starts a driver on the best kernel of OpenBLAS, and on that for AVX2 if it differs. It returns a maker of
// their contestants.
func sparsePeers(s *session, d *driver, name string) func(request ...any) []contestant {
	kernels := blasKernels()
	kernels = kernels[:max(1, len(kernels)-1)]
	var processes []*process
	for _, kernel := range kernels {
		processes = append(processes, s.start(d, blasEnvironment(kernel.name)))
	}
	return func(request ...any) (peers []contestant) {
		for i, p := range processes {
			peers = append(peers, p.contestant(name, request...))
			peers[i].wide = kernels[i].wide
		}
		return peers
	}
}

func againstCHOLMOD(s *session, t *table) {
	peers := sparsePeers(s, cholmod, "CHOLMOD")
	for _, grid := range []struct {
		label            string
		side, dimensions int
		work             string
	}{
		{"300²", 300, 2, "factor"},
		{"1,000²", 1000, 2, "factor"},
		{"30³", 30, 3, "factor"},
		{"300², with the analysis", 300, 2, "analyse"},
		{"30³, with the analysis", 30, 3, "analyse"},
	} {
		if s.skips(grid.label, grid.side != 300) {
			continue
		}
		a := laplacian(grid.side, grid.dimensions)
		f := ldl.Analyse(a, nil).New()
		ours := factoring("ldl", a.Rows, func() bool {
			if grid.work == "analyse" {
				f = ldl.Analyse(a, nil).New()
			}
			return f.FactorDefinite(a, 0)
		}, func(x []float64) { f.Solve(x) })
		s.versus(t, heat{grid.label, ours, peers(grid.work, grid.side, grid.dimensions), singlePrecision})
	}
}
