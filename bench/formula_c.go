package main

import (
	"bytes"
	"fmt"
	"os"
	"regexp"

	"github.com/optsweep/optsweep/kernels/vec"
)

// Without -ffast-math GCC vectorises no sum, and glibc declares none of its vector functions. The flag also lets C
// reorder and fuse its arithmetic, which we do not.
var (
	compiledC       = &driver{source: "formulas.cc", flags: []string{"-ffast-math", "-lmvec"}}
	narrowCompiledC = compiledC.withoutAVX512()
)

func init() {
	register(comparison{
		name: "formula-c", title: "f and gradient from a formula against vectorised C",
		drivers: []*driver{compiledC, narrowCompiledC}, run: againstC,
	})
}

// requireVectorFunctions fails if the compiler has left exp, sin or cos scalar, which would make C a poor peer.
func requireVectorFunctions(binary string) {
	symbols := bytes.Join(regexp.MustCompile(`_ZGV\w+`).FindAll(must(os.ReadFile(binary)), -1), []byte(" "))
	for _, name := range []string{"exp", "sin", "cos"} {
		if !bytes.Contains(symbols, []byte("v_"+name)) {
			fail("%s does not call glibc's vector %s", compiledC.source, name)
		}
	}
}

// onEachPath gives each path a compiled formula of its own, since one that changes path makes its code anew.
func onEachPath(name string) contestant {
	formulas := map[vec.Path]contestant{}
	for _, path := range vec.Available() {
		formulas[path] = nearest(name, 1000).formula()
	}
	return contestant{name: "formula", local: true, run: func(repeats int) (float64, outcome) {
		return formulas[vec.Active()].run(repeats)
	}}
}

func againstC(s *session, t *table) {
	requireVectorFunctions(s.binaries[compiledC])
	requireVectorFunctions(s.binaries[narrowCompiledC])
	wide, narrow := s.start(compiledC, nil), s.start(narrowCompiledC, nil)
	for _, p := range byHand {
		in := nearest(p.name, 1000)
		label := fmt.Sprintf("`%s`, %s", p.name, size(len(in.start)))
		if s.skips(label, false) {
			continue
		}
		request := []any{p.name, len(in.start)}
		for _, value := range in.start {
			request = append(request, value)
		}
		peers := []contestant{wide.contestant("C", request...), narrow.contestant("C, AVX2", request...)}
		peers[0].wide = hasAVX512
		s.versus(t, heat{label, onEachPath(p.name), peers, singlePrecision})
	}
	t.addMean()
}
