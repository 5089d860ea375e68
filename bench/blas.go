package main

import "fmt"

var openblas = &driver{"openblas.cc", []debianPackage{headerPackage("libopenblas-dev", "openblas_config.h")}, []string{"-lopenblas"}}

// singlePrecision is how closely the kernels' answers are kept.
const singlePrecision = 1e-6

func init() {
	drivers := []*driver{openblas}
	register(comparison{name: "blas", title: "Dot and axpy against OpenBLAS", drivers: drivers, run: level1})
	register(comparison{name: "dense-update", title: "The dense update and product against OpenBLAS", drivers: drivers, run: level2})
	register(comparison{name: "cholesky", title: "Dense Cholesky against gonum", drivers: drivers, run: level3})
}

// blasPeers starts a driver for each kernel of OpenBLAS, and returns a maker of their contestants.
func blasPeers(s *session) func(work string, n int) []contestant {
	kernels := blasKernels()
	processes := make([]*process, len(kernels))
	for i, kernel := range kernels {
		processes[i] = s.start(openblas, blasEnvironment(kernel.name))
	}
	return func(work string, n int) (peers []contestant) {
		for i, p := range processes {
			peers = append(peers, p.contestant("OpenBLAS", work, n))
			peers[i].wide = kernels[i].wide
		}
		return peers
	}
}

func level1(s *session, t *table) {
	peers := blasPeers(s)
	for _, k := range []struct {
		name string
		ours func(n int) contestant
	}{{"dot", dot}, {"axpy", axpy}} {
		for _, n := range []int{1000, 10_000, 1_000_000} {
			if label := fmt.Sprintf("%s, %s", k.name, size(n)); !s.skips(label, n > 1000) {
				s.versus(t, heat{label, k.ours(n), peers(k.name, n), singlePrecision})
			}
		}
	}
}

func level2(s *session, t *table) {
	peers := blasPeers(s)
	for _, n := range []int{1000, 4000} {
		if !s.skips(size(n), n > 1000) {
			s.versus(t, heat{size(n), denseUpdate(n), append(peers("update-lower", n), peers("update-upper", n)...), singlePrecision})
		}
	}
}

func level3(s *session, t *table) {
	const n = 1000
	if label := size(n) + ", against gonum"; !s.skips(label, false) {
		s.versus(t, heat{label, cholesky(n), []contestant{gonumCholesky(n)}, singlePrecision})
	}
	if label := size(n) + ", against OpenBLAS"; !s.skips(label, false) {
		s.versus(t, heat{label, cholesky(n), blasPeers(s)("cholesky", n), singlePrecision})
	}
}
