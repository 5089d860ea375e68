package problem

import (
	"math"
	"slices"
	"testing"

	"github.com/optsweep/optsweep/kernels/vec"
)

func TestEachCoordinateOfAHypercubeFallsOnceInEachPart(t *testing.T) {
	d := &Definition{Minimize: "x[1]", Lower: Point{Repeat: []float64{-3}}, Upper: Point{Formula: "i"}}
	const n = 6
	for _, count := range []int{1, 2, 7, 64, 1000} {
		parts := make([][]int, n)
		for replicate := 1; replicate <= count; replicate++ {
			x, err := d.StartAt(n, Start{Uniform: &Hypercube{Count: count}, Replicate: replicate, Seed: 1})
			if err != nil {
				t.Fatal(err)
			}
			for k, value := range x {
				parts[k] = append(parts[k], int((value+3)/float64(k+4)*float64(count)))
			}
		}
		// Under independent permutations, Spearman's correlation has the standard deviation 1/√(count - 1).
		for k := 1; k < n && count >= 64; k++ {
			squares := 0.0
			for r := range count {
				squares += math.Pow(float64(parts[k][r]-parts[k-1][r]), 2)
			}
			if rho := 1 - 6*squares/float64(count*(count*count-1)); math.Abs(rho) > 4/math.Sqrt(float64(count-1)) {
				t.Errorf("count %d: coordinates %d and %d have the correlation %v", count, k, k+1, rho)
			}
		}
		for k := range parts {
			for want, part := range slices.Sorted(slices.Values(parts[k])) {
				if part != want {
					t.Fatalf("count %d: coordinate %d misses part %d", count, k+1, want)
				}
			}
		}
	}
}

func TestResidualsOfASumOfSquaresAddUpToIt(t *testing.T) {
	found := map[string]int{}
	for _, d := range Catalogue() {
		n := d.Size.Fit(12)
		m, err := d.Model(n)
		if err != nil {
			t.Fatal(err)
		}
		if m.Residuals == nil {
			continue
		}
		found[d.Set]++
		x, _ := d.StartAt(n, Start{Perturb: 0.05})
		r := make([]float64, m.Residuals.NumResiduals())
		m.Residuals.Residuals(r, x)
		if f := m.Value(x); !(math.Abs(vec.Dot(r, r)-f) <= 1e-11*f) {
			t.Errorf("%s: %d residuals give %v, and f is %v", d.Name, len(r), vec.Dot(r, r), f)
		}
	}
	if found["mgh"] != 35 {
		t.Errorf("the problems with residuals are %v", found)
	}
	for _, other := range []string{
		"-x[1]^2", "x[1]^2 - x[2]^2", "x[1]^2^3", "2^x[1]^2", "x[1]/x[2]^2", "x[1]*x[2]^2", "-2*x[1]^2", "x[1]^2 + 1", "1e+2^2 + x[1]",
		"sum(i=1..2, x[i]^2)*sum(i=1..2, x[i]^2) + x[1]", "sum(i=1..2, x[i]^2)/x[1]", "x[1] < x[2]^2", "x[1] and x[2]^2", "x[1]^2.5",
	} {
		if residuals := residualsOf(other); residuals != nil {
			t.Errorf("%s is taken for the squares of %q", other, residuals)
		}
	}
}

func TestOutlineAndModelAgreeOnTheFeatures(t *testing.T) {
	one := Point{Repeat: []float64{1}}
	for _, c := range []struct {
		d    Definition
		want Features
	}{
		{Definition{Minimize: "x[1]"}, 0},
		{Definition{Minimize: "x[1]", Lower: Point{Repeat: []float64{math.Inf(-1)}}}, 0},
		{Definition{Maximize: "x[1]", Upper: one}, Bounds},
		{Definition{Residuals: []string{"x[1] - 1"}, SubjectTo: []string{"x[1] = x[2]"}}, Residuals | Equalities},
		{Definition{Minimize: "x[1]", SubjectTo: []string{"x[1] >= x[2]", "1 <= x[2] <= 1"}, Lower: one}, Restrictions},
	} {
		outline, err := c.d.Outline(2)
		if err != nil {
			t.Fatal(err)
		}
		p, err := c.d.Build(2)
		if err != nil {
			t.Fatal(err)
		}
		if built := ModelOf(p).Features(); outline.Features != c.want|Hessian || built != c.want|Hessian {
			t.Errorf("%+v has %v in outline and %v when built", c.d, outline.Features, built)
		}
	}
}

func TestNamesFollowTheLayout(t *testing.T) {
	d := Definition{Variables: []Variable{{Name: "a"}, {Name: "u", Size: []string{"2", "3"}}, {Name: "w", Size: []string{"2"}}}}
	names, err := d.Names()
	if got := []string{names(0), names(3), names(4), names(8)}; err != nil || !slices.Equal(got, []string{"a", "u[1,3]", "u[2,1]", "w[2]"}) {
		t.Errorf("the names are %q: %v", got, err)
	}
}

func TestFamiliesHoldProblemsOfTheCatalogue(t *testing.T) {
	for family, members := range families {
		for _, name := range members {
			if d, err := Lookup(name); err != nil || d.Family != family {
				t.Errorf("%s is not in the family %s: %v", name, family, err)
			}
		}
	}
}
