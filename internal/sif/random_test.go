package sif

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/kernels/vec"
)

// randomFile returns a problem whose groups are bands, grids and triangles, with short, long and ragged rows, and
// with subscripts that are affine or wrap around. Its loops have the given length.
func randomFile(seed uint64, length int) string {
	r := rand.New(rand.NewPCG(seed, 0))
	choose := func(options ...string) string { return options[r.IntN(len(options))] }
	// subscript sets an integer to a combination of the indices, from 1 to N.
	subscript := func(name string) string {
		cards := fmt.Sprintf("IM|A|I|%s; IM|B|J|%s; IM|C|K|%s; I+|A|A||B; I+|A|A||C;",
			choose("0", "1", "2", fmt.Sprint(length)), choose("0", "1", "1", fmt.Sprint(length)), choose("0", "1", "1", "3"))
		if r.IntN(4) == 0 {
			cards += choose("I*|A|A||A;", "") + "I/|B|A||P; I*|B|B||P; I-|A|A||B;"
		}
		return cards + "IA|" + name + "|A|1;"
	}
	weight := func() string {
		return choose("RE|W||-1.5;", "RI|W|K;", "RI|W|J;", "RI|W|K; R(|W|COS||W;", "RI|W|J; R(|W|COS||W;", "I+|A|I||K; RI|W|A; R(|W|SIN||W;")
	}
	var groups, elements, uses strings.Builder
	for family := range 1 + r.IntN(3) {
		outer := "DO|I|1||" + choose("1", "2", "P", "P") + "; DO|J|" + choose("1||1", "1||P", "1||I", "I||P") + ";"
		inner := func() string { return "DO|K|" + choose("1||1", "1||2", "1||P", "2||J", "I||P") + ";" }
		group := fmt.Sprintf("%c(I,J)", 'A'+family)
		fmt.Fprintf(&groups, "%s RI|W|%s; Z%s|%s|'SCALE'||W;", outer, choose("I", "2"), choose("N", "N", "E", "L"), group)
		fmt.Fprintf(&groups, "%s%s%s ZN|%s|X(S)||W; ND|;", inner(), subscript("S"), weight(), group)
		loops, element := outer+inner(), fmt.Sprintf("%c(I,J,K)", 'A'+family)
		fmt.Fprintf(&elements, "%s%s%s%s ZV|%[5]s|U||X(S); ZV|%[5]s|V||X(T); ZP|%[5]s|P||W; ND|;", loops, subscript("S"), subscript("T"), weight(), element)
		fmt.Fprintf(&uses, "%s%s ZE|%s|%s||W; ND|;", loops, weight(), group, element)
		if function := choose("", "L2", "L2", "WAVE"); function != "" {
			fmt.Fprintf(&uses, "%s XT|%s|%s; RI|W|%s; ZP|%[2]s|Q||W; ND|;", outer, group, function, choose("J", "2"))
		}
	}
	return deck(fmt.Sprintf(`NAME; IE|P||%d; IE|N||%d; IE|1||1; IE|2||2
		VARIABLES; DO|I|1||N; X|X(I); ND|
		GROUPS; %s CONSTANTS; |C|'DEFAULT'|%s
		ELEMENT TYPE; EV|E|U||V; EP|E|P; ELEMENT USES; T|'DEFAULT'|E; %s
		GROUP TYPE; GV|L2|T; GP|L2|Q; GV|WAVE|T; GP|WAVE|Q; GROUP USES; %s ENDATA
		ELEMENTS; INDIVIDUALS; T|E; F|||U*SIN(P+V); G|U||SIN(P+V); G|V||U*COS(P+V); ENDATA
		GROUPS; INDIVIDUALS; T|L2; F|||Q*T*T; G|||2*Q*T; T|WAVE; F|||T*ATAN(T/Q); G|||ATAN(T/Q)+T*Q/(Q*Q+T*T); ENDATA`,
		length, length*(2*length+7)+1, &groups, choose("0.0", "0.5"), &elements, &uses))
}

func TestRandomFiles(t *testing.T) {
	for seed := range uint64(60) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			l := load(t, randomFile(seed, []int{3, 9, 18, 26}[seed%4]), nil)
			l.compareWithNaive(t)
			l.compareWithDifferences(t)
		})
	}
}

// compareWithDifferences checks the Lagrangian's Hessian, with a different multiplier for each row.
func (l *loaded) compareWithDifferences(t *testing.T) {
	if l.Dim() > 250 {
		return
	}
	const sigma, h = 0.5, 1e-6
	x, v, lambda := l.point(2), make([]float64, l.Dim()), make([]float64, l.NumConstraints())
	for j := range v {
		v[j] = math.Cos(float64(j))
	}
	for i := range lambda {
		lambda[i] = math.Sin(float64(i + 1))
	}
	gradient := func(step float64) []float64 {
		y, g := slices.Clone(x), make([]float64, len(x))
		vec.Axpy(y, step, v)
		l.Gradient(g, y)
		vec.Scale(g, sigma, g)
		if len(lambda) == 0 {
			vec.Scale(g, 1/sigma, g) // without constraints, curvature is that of f
			return g
		}
		l.Constraints.Jacobian(l.jacobian, y)
		eachEntry(l.jacobian, func(i, j int, value float64) { g[j] += lambda[i] * value })
		return g
	}
	want := make([]float64, len(x))
	vec.Axpby(want, 0.5/h, gradient(h), -0.5/h, gradient(-h))
	if off := vec.Distance(l.curvature(x, sigma, lambda, v), want); !(off <= 1e-5*(1+vec.Norm(want))) {
		t.Errorf("the Hessian's product is off by %g in %g", off, vec.Norm(want))
	}
}
