package formula_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/kernels/vec"
)

// wantSameBits compares the native loops of each SIMD path with the interpreter in pure Go, in vectors from memory.
func wantSameBits(t *testing.T, source string, data formula.Data, x []float64, memory func(n int) []float64) {
	t.Helper()
	defer vec.Use(vec.Active())
	n := len(x)
	f, at, grad, product := mustCompile(t, source, n, data), memory(n), memory(n), memory(n)
	copy(at, x)
	var want []float64
	for _, path := range slices.Backward(vec.Available()) {
		if err := vec.Use(path); err != nil {
			t.Fatal(err)
		}
		vec.Fill(grad, 1e300)
		vec.Fill(product, 1e300)
		f.HessianProduct(product, at, at)
		got := slices.Concat([]float64{f.Value(at), f.ValueGradient(grad, at)}, grad, product)
		if want == nil {
			want = got
		}
		for k := range got {
			if math.Float64bits(got[k]) != math.Float64bits(want[k]) && (!math.IsNaN(got[k]) || !math.IsNaN(want[k])) {
				t.Fatalf("%s\nat n = %d, result %d is %v on the path %v, and %v in pure Go", source, n, k, got[k], path, want[k])
			}
		}
	}
}

func TestCatalogueHasTheSameBitsOnEveryPath(t *testing.T) {
	sizes := []int{37, 132, 1044, 2300}
	if testing.Short() {
		sizes = sizes[:1]
	}
	for _, d := range problem.Catalogue() {
		for _, size := range sizes {
			if n := d.Size.Fit(size); size == 37 || n > 100 && d.Name != "chebyquad" {
				wantSameBits(t, d.Minimize, d.Data, wave(n), spoilt)
			}
		}
	}
}

// stencil returns sums whose subscripts have random strides and offsets, and reach both ends of x. The widest need
// more registers and streams than the processor has.
func stencil(r *rand.Rand, n int) string {
	var sums []string
	for range 1 + r.IntN(2) {
		stride, reach := []int{1, 1, 2, 2, 3, 4}[r.IntN(6)], 1+r.IntN([]int{2, 5, 14}[r.IntN(3)])
		element := func() string {
			switch r.IntN(20) {
			case 0:
				return []string{"x[1]", "x[n]", "x[i+1]", "x[n-i]", "i", "(3*i)"}[r.IntN(6)]
			case 1:
				return fmt.Sprintf("sin(x[%d*i+1])", stride)
			}
			return fmt.Sprintf("x[%d*i+%d]", stride, 1+r.IntN(reach))
		}
		terms := []string{fmt.Sprintf("x[%d*i+%d]^2", stride, reach)}
		for range r.IntN([]int{3, 8, 60}[r.IntN(3)]) {
			terms = append(terms, fmt.Sprintf("%.2f*(%s - %s*%s)^2", r.Float64(), element(), element(), element()))
		}
		sums = append(sums, fmt.Sprintf("sum(i=0..%d, %s)^%d", (n-reach)/stride, strings.Join(terms, " + "), 1+r.IntN(2)))
	}
	return strings.Join(sums, " + ")
}

func forStencils(count int, visit func(source string, n int)) {
	if !testenv.Full() {
		count /= 25
	}
	r := rand.New(rand.NewPCG(1, 2))
	for range count {
		n := []int{20, 80, 500, 1020, 2040}[r.IntN(5)] + r.IntN(48)
		visit(stencil(r, n), n)
	}
}

func TestStencilsHaveTheSameBitsOnEveryPath(t *testing.T) {
	forStencils(400, func(source string, n int) { wantSameBits(t, source, nil, wave(n), spoilt) })
}

// Writes that are far enough apart share a native loop, though they reach the same elements.
func TestFarCouplingsHaveTheSameBitsOnEveryPath(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for range 40 {
		stride, n := 1<<r.IntN(3), 2200+r.IntN(3000)
		factors, reach := make([]string, 2+r.IntN(5)), 0
		for k := range factors {
			reach += []int{1, 2, 7, 120*stride + r.IntN(20*stride)}[min(r.IntN(6), 3)]
			factors[k] = fmt.Sprintf("x[%d*i+%d]", stride, reach)
		}
		n += reach
		r.Shuffle(len(factors), func(j, k int) { factors[j], factors[k] = factors[k], factors[j] })
		source := fmt.Sprintf("sum(i=0..%d, (i + %s)^2)", (n-reach)/stride, strings.Join(factors, "*"))
		wantSameBits(t, source, nil, wave(n), spoilt)
	}
}

func TestRunningSumsHaveTheSameBitsOnEveryPath(t *testing.T) {
	for _, n := range []int{128, 129, 159, 160, 163, 1001, 66_000} {
		for _, inner := range []string{"j=1..i", "j=i..n", "j=1..i-3", "j=i+5..n", "j=1..i+7", "j=1..n+1-i"} {
			source := fmt.Sprintf("sum(i=1..n-7, x[i]*sum(%s, x[j]^3)^2)", inner)
			wantSameBits(t, source, nil, wave(n), spoilt)
		}
	}
}

func TestSpecialValuesHaveTheSameBitsOnEveryPath(t *testing.T) {
	special := []float64{0, math.Copysign(0, -1), 1, -1, -2.5, 0.5, 5e-324, -1e-310, 1e308, math.Inf(1), math.Inf(-1), math.NaN()}
	var pairs []float64
	for _, a := range special {
		for _, b := range special {
			pairs = append(pairs, a, b)
		}
	}
	names := strings.NewReplacer("A", "x[2*i-1]", "B", "x[2*i]")
	for _, term := range []string{
		"min(A, B)", "max(A, B)", "abs(A)", "floor(A)", "sqrt(A)", "A/B", "-A*B", "max(1, sqrt(A))*B",
		"(A < B)", "(A = B)", "if(A >= B, A, B)", "log1p(A)", "softplus(A)", "mod(A, B)",
	} {
		// Each term is a derivative of the second form, and 1/term shows the sign of a zero.
		for _, form := range []string{"%s", "(%s)*x[n/2+i]", "x[n/2+i]/(%s)"} {
			source := "sum(i=1..n/4, " + fmt.Sprintf(form, names.Replace(term)) + ")"
			wantSameBits(t, source, nil, slices.Concat(pairs, wave(len(pairs))), spoilt)
		}
	}
}

// Families write rows of a Jacobian, and inner sums restart within a block: neither happens in a plain stencil.
func TestFamiliesAndNestsHaveTheSameBitsOnEveryPath(t *testing.T) {
	defer vec.Use(vec.Active())
	r := rand.New(rand.NewPCG(3, 4))
	forStencils(75, func(_ string, n int) {
		stride, width, shift := 1+r.IntN(4), 1+r.IntN(min(40, n/5)), r.IntN(3)
		inner := fmt.Sprintf("sum(j=1..%d, (x[i+%d*j-%d] - j*x[n+1-j])^2 * x[j+%d])", width, stride, stride, shift)
		rows := n - stride*width + 1
		wantSameBits(t, fmt.Sprintf("sum(i=1..%d, x[i]*%s^2)", rows, inner), nil, wave(n), spoilt)

		family := []string{
			fmt.Sprintf("for i=1..%d: %s = x[i]", rows, inner),
			fmt.Sprintf("for i=1..%d: x[%d*i]*x[%[2]d*i+%d]^2 = i*x[n-i]", (n-3)/stride, stride, shift),
		}
		s := mustConstrain(t, family, n, nil)
		c, jac := spoilt(s.NumConstraints()), s.NewJacobian()
		var want []float64
		for _, path := range slices.Backward(vec.Available()) {
			if err := vec.Use(path); err != nil {
				t.Fatal(err)
			}
			s.Constraints(c, wave(n))
			s.Jacobian(jac, wave(n))
			if got := slices.Concat(c, jac.Values); want == nil {
				want = got
			} else if !slices.Equal(got, want) {
				t.Fatalf("%q\nat n = %d differs between the path %v and pure Go", family, n, path)
			}
			vec.Fill(c, 1e300)
			vec.Fill(jac.Values, 1e300)
		}
	})
}
