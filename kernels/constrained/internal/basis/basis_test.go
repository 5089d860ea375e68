package basis

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/internal/lq"
	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/vec"
)

func newRandom(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 1988)) }

func randomVector(random *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = random.NormFloat64()
	}
	return v
}

// matrix collects the rows of a test Jacobian, each a map from column to value.
type matrix struct {
	n    int
	rows []map[int]float64
}

func (a *matrix) add(row map[int]float64) { a.rows = append(a.rows, row) }

// sparse shuffles the rows and the columns, unless random is nil.
func (a *matrix) sparse(t testing.TB, random *rand.Rand) *linalg.Sparse {
	place := func(i int) int { return i }
	rowOf, columnOf := place, place
	if random != nil {
		rows, columns := random.Perm(len(a.rows)), random.Perm(a.n)
		rowOf, columnOf = func(i int) int { return rows[i] }, func(j int) int { return columns[j] }
	}
	var entries []linalg.Entry
	for i, row := range a.rows {
		for j, value := range row {
			entries = append(entries, linalg.Entry{Row: rowOf(i), Col: columnOf(j), Value: value})
		}
	}
	jac, err := linalg.NewSparse(len(a.rows), a.n, entries)
	if err != nil {
		t.Fatal(err)
	}
	return jac
}

// stencil has m rows of the given weights along a band, and dense columns for the parameters.
func stencil(m, parameters int, weights ...float64) *matrix {
	states := m + len(weights) - 1
	a := &matrix{n: states + parameters}
	for i := range m {
		row := map[int]float64{}
		for k, weight := range weights {
			row[i+k] = weight
		}
		for q := range parameters {
			row[states+q] = math.Cos(float64(q*i)/float64(m)*3) / float64(m)
		}
		a.add(row)
	}
	return a
}

type shape struct {
	name string
	// tracks bounds what the analysis may need, and dependent counts the redundant rows.
	tracks, dependent int
	build             func(m int) *matrix
}

var shapes = []shape{
	{"boundary rows", 8, 0, func(m int) *matrix {
		a := stencil(m, 3, -1, 2, -1)
		a.add(map[int]float64{0: 1})
		a.add(map[int]float64{m + 1: 1})
		return a
	}},
	{"growing recurrence", 4, 0, func(m int) *matrix { return stencil(m, 1, 4, -1) }},
	{"decaying recurrence", 4, 0, func(m int) *matrix { return stencil(m, 1, 0.25, -1) }},
	{"singular operator", 7, 0, func(m int) *matrix {
		a := stencil(m, 2, -1, 2, -1)
		a.add(map[int]float64{0: 1, 1: -1})
		a.add(map[int]float64{m: -1, m + 1: 1})
		return a
	}},
	{"periodic with a mean", 10, 1, func(m int) *matrix {
		a, mean := &matrix{n: m + 2}, map[int]float64{m: 1}
		for i := range m {
			a.add(map[int]float64{(i + m - 1) % m: -1, i: 2, (i + 1) % m: -1})
			mean[i] = 1
		}
		a.add(mean)
		return a
	}},
	{"two fields", 9, 0, func(m int) *matrix {
		steps := m / 2
		a := &matrix{n: 2*steps + 3}
		for field := range 2 {
			for i := range steps {
				own, other := field*(steps+1)+i, (1-field)*(steps+1)+i
				a.add(map[int]float64{own + 1: 1, own: -1, other: float64(2*field-1) * 0.05, a.n - 1: 0.01})
			}
		}
		return a
	}},
	{"many parameters", 18, 0, func(m int) *matrix {
		a := stencil(m, 12, -1, 2.5, -1)
		a.add(map[int]float64{a.n - 1: 1, a.n - 2: 1})
		return a
	}},
	{"wide band", 45, 0, func(m int) *matrix {
		weights := randomVector(newRandom(1), 15)
		weights[7] = 20
		return stencil(m, 1, weights...)
	}},
	{"repeated, scaled and summed", 12, 3, func(m int) *matrix {
		a := stencil(m, 2, -1, 2.1, -1)
		scaled, summed := map[int]float64{}, map[int]float64{}
		for j, value := range a.rows[m/2] {
			scaled[j] = 1e7 * value
		}
		for _, i := range []int{10, 11, 12} {
			for j, value := range a.rows[i] {
				summed[j] += value
			}
		}
		a.rows = append(a.rows, a.rows[3], scaled, summed)
		return a
	}},
	{"every row twice", 7, 120, func(m int) *matrix {
		a := stencil(m, 2, -1, 2.1, -1)
		a.rows = append(a.rows, a.rows...)
		return a
	}},
}

func TestBandIsFoundInAnyOrder(t *testing.T) {
	for _, s := range shapes {
		for _, random := range []*rand.Rand{nil, newRandom(2)} {
			plan := NewPlan(Orthogonal, s.build(2000).sparse(t, random))
			if !plan.Banded() {
				t.Errorf("%s, shuffled %v: treated as dense", s.name, random != nil)
			} else if plan.schedule.Tracks > s.tracks {
				t.Errorf("%s, shuffled %v: %d tracks, want at most %d", s.name, random != nil, plan.schedule.Tracks, s.tracks)
			}
		}
	}
}

func randomDense(t testing.TB, random *rand.Rand, m, n int) *linalg.Sparse {
	a := &matrix{n: n}
	for range m {
		row := map[int]float64{}
		for j, value := range randomVector(random, n) {
			row[j] = value
		}
		a.add(row)
	}
	return a.sparse(t, nil)
}

func TestFullJacobianIsDense(t *testing.T) {
	if NewPlan(Orthogonal, randomDense(t, newRandom(3), 80, 90)).Banded() {
		t.Error("a full Jacobian was taken for a band")
	}
}

// spanned is a basis with its Z written out.
type spanned struct {
	Basis
	aside   []bool
	z       *mat.Dense // nil without degrees of freedom
	changed bool
}

func newPair(kind Kind, jac *linalg.Sparse, banded bool) [2]Basis {
	plan := &Plan{kind: kind, m: jac.Rows, n: jac.Cols}
	if banded {
		plan.schedule = lq.Analyse(jac)
	}
	return plan.NewPair(new(aligned.Arena), jac.Cols, func() {})
}

func span(b Basis, jac *linalg.Sparse, previous Basis) spanned {
	s := spanned{Basis: b, aside: make([]bool, jac.Rows)}
	free := jac.Cols - b.Factor(jac, s.aside, 1e-10, previous).Kept
	if s.changed = b.Span(previous); free > 0 {
		s.z = mat.NewDense(jac.Cols, free, nil)
	}
	for k := range free {
		unit, column := make([]float64, free), make([]float64, jac.Cols)
		unit[k] = 1
		b.Expand(column, unit)
		s.z.SetCol(k, column)
	}
	return s
}

func small(t *testing.T, what string, value, bound float64) {
	t.Helper()
	if !(math.Abs(value) <= bound) {
		t.Errorf("%s = %g, want at most %g", what, value, bound)
	}
}

func distance(a, b mat.Matrix) float64 {
	var difference mat.Dense
	difference.Sub(a, b)
	return mat.Norm(&difference, 2)
}

func checkIdentities(t *testing.T, kind Kind, jac *linalg.Sparse, banded bool, dependent int) {
	const tolerance = 1e-9
	m, n, random := jac.Rows, jac.Cols, newRandom(4)
	s := span(newPair(kind, jac, banded)[0], jac, nil)
	if got := len(slices.DeleteFunc(slices.Clone(s.aside), func(aside bool) bool { return !aside })); got != dependent {
		t.Fatalf("%d rows set aside, want %d", got, dependent)
	}
	residual := func(x, want []float64) (worst float64) {
		image := make([]float64, m)
		jac.Product(image, x)
		for i := range image {
			worst = max(worst, math.Abs(image[i]-want[i])/lq.RowSize(jac, i))
		}
		return worst
	}
	c, move := make([]float64, m), make([]float64, n)
	jac.Product(c, randomVector(random, n))
	s.Solve(move, c)
	small(t, "A·A⁻c - c", residual(move, c), tolerance)

	v, multipliers := randomVector(random, n), make([]float64, m)
	s.SolveTransposed(multipliers, v)
	small(t, "c·A⁻ᵀv - v·A⁻c", vec.Dot(c, multipliers)-vec.Dot(v, move), tolerance*vec.Norm(v)*vec.Norm(move))
	if s.z == nil {
		return
	}
	_, free := s.z.Dims()
	reduced := make([]float64, free)
	s.Reduce(reduced, v)
	for k := range free {
		column := mat.Col(nil, k, s.z)
		small(t, "AZ", residual(column, make([]float64, m)), tolerance)
		small(t, "Zᵀv by Reduce and by Expand", reduced[k]-vec.Dot(column, v), tolerance)
		if kind != Partition {
			small(t, "ZᵀA⁻c", vec.Dot(column, move), tolerance)
		}
	}
	rest := make([]float64, n)
	jac.TransposedProduct(rest, multipliers)
	small(t, "‖v - AᵀA⁻ᵀv‖ - ‖Zᵀv‖", vec.Distance(v, rest)-vec.Norm(reduced), 1e3*tolerance)
	if kind == Partition {
		if banded {
			small(t, "max|Z|", vec.NormInf(s.z.RawMatrix().Data), largestEntry)
		}
		return
	}
	var gram mat.Dense
	gram.Mul(s.z.T(), s.z)
	small(t, "ZᵀZ - I", distance(&gram, mat.NewDiagDense(free, slices.Repeat([]float64{1}, free))), 1e-12)
}

var kinds = map[string]Kind{"orthogonal": Orthogonal, "any orthogonal": AnyOrthogonal, "partition": Partition}

func TestIdentities(t *testing.T) {
	for name, kind := range kinds {
		for _, banded := range []bool{false, true} {
			for _, s := range shapes {
				t.Run(fmt.Sprintf("%s/banded=%v/%s", name, banded, s.name), func(t *testing.T) {
					checkIdentities(t, kind, s.build(120).sparse(t, newRandom(5)), banded, s.dependent)
				})
			}
			for _, size := range [][2]int{{1, 1}, {1, 30}, {5, 8}, {20, 20}, {25, 14}} {
				t.Run(fmt.Sprintf("%s/banded=%v/%dx%d", name, banded, size[0], size[1]), func(t *testing.T) {
					checkIdentities(t, kind, randomDense(t, newRandom(6), size[0], size[1]), banded, max(0, size[0]-size[1]))
				})
			}
		}
	}
}

func perturbed(jac *linalg.Sparse, random *rand.Rand, share float64) *linalg.Sparse {
	other := *jac
	other.Values = slices.Clone(jac.Values)
	for i := range other.Values {
		other.Values[i] *= 1 + share*random.NormFloat64()
	}
	return &other
}

func TestContinuingAtTheSamePointChangesNothing(t *testing.T) {
	for name, kind := range kinds {
		for _, banded := range []bool{false, true} {
			for _, jac := range []*linalg.Sparse{shapes[0].build(60).sparse(t, newRandom(7)), randomDense(t, newRandom(7), 2, 9)} {
				pair := newPair(kind, jac, banded)
				first := span(pair[0], jac, nil)
				second := span(pair[1], jac, pair[0])
				if gap := distance(first.z, second.z); second.changed || !(gap <= 1e-12) {
					t.Errorf("%s, banded %v, m = %d: changed %v, moved by %g", name, banded, jac.Rows, second.changed, gap)
				}
			}
		}
	}
}

// The nearest orthonormal basis is Q·U·Vᵀ, from the singular value decomposition of Qᵀ·Z_old.
func TestContinuedBasisIsTheNearest(t *testing.T) {
	random := newRandom(8)
	for _, banded := range []bool{false, true} {
		for _, size := range [][2]int{{1, 2}, {1, 12}, {3, 12}, {9, 12}} {
			jac := randomDense(t, random, size[0], size[1])
			pair := newPair(Orthogonal, jac, banded)
			old := span(pair[0], jac, nil)
			for step := range 200 {
				jac = perturbed(jac, random, 0.02)
				raw, now := span(newPair(AnyOrthogonal, jac, false)[0], jac, nil), span(pair[1-step%2], jac, old.Basis)
				var products, u, v, want mat.Dense
				var svd mat.SVD
				products.Mul(raw.z.T(), old.z)
				svd.Factorize(&products, mat.SVDFull)
				svd.UTo(&u)
				svd.VTo(&v)
				want.Product(raw.z, &u, v.T())
				if gap := distance(&want, now.z); now.changed || !(gap <= 1e-12) {
					t.Fatalf("banded %v, %v, step %d: changed %v, off by %g", banded, size, step, now.changed, gap)
				}
				old = now
			}
		}
	}
}

func TestBasisChanges(t *testing.T) {
	turned := func(n int, cosine float64) *linalg.Sparse {
		return (&matrix{n, []map[int]float64{{0: cosine, 1: math.Sqrt(1 - cosine*cosine)}}}).sparse(t, nil)
	}
	// The orthogonal basis gives way at a cosine of 0.1, and the partition at max|Z| = 10, a cosine of 0.0995.
	for _, kind := range []Kind{Orthogonal, Partition} {
		for _, banded := range []bool{false, true} {
			for _, n := range []int{2, 5} {
				for cosine, want := range map[float64]bool{0.9: false, 0.101: false, 0.099: true, 0: true} {
					pair := newPair(kind, turned(n, 1), banded)
					span(pair[0], turned(n, 1), nil)
					if got := span(pair[1], turned(n, cosine), pair[0]).changed; got != want {
						t.Errorf("kind %d, banded %v, n = %d, cosine %g: changed = %v", kind, banded, n, cosine, got)
					}
				}
			}
		}
	}
}

func TestParametersAreFreeInABandedPartition(t *testing.T) {
	const m = 100
	a := shapes[0].build(m)
	for _, row := range a.rows[:m] {
		for j := a.n - 3; j < a.n; j++ {
			row[j] /= m
		}
	}
	jac := a.sparse(t, nil)
	b := newPair(Partition, jac, true)[0]
	span(b, jac, nil)
	if got, want := b.(*bandedPartition).free, []int{a.n - 3, a.n - 2, a.n - 1}; !slices.Equal(got, want) {
		t.Errorf("free variables %v, want %v", got, want)
	}
}

func TestNearlyParallelRowsDoNotHideADependentOne(t *testing.T) {
	random := newRandom(9)
	first, second := randomVector(random, 5), randomVector(random, 5)
	a := &matrix{n: 5, rows: []map[int]float64{{}, {}, {}}}
	for j := range a.n {
		a.rows[0][j], a.rows[1][j], a.rows[2][j] = first[j], first[j]+1e-8*second[j], second[j]
	}
	checkIdentities(t, Orthogonal, a.sparse(t, nil), false, 1)
	checkIdentities(t, Partition, a.sparse(t, nil), false, 1)
}
