package page

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/internal/output/page/sample"
	"github.com/optsweep/optsweep/internal/testenv"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/report"
)

const promisedSize = 5_000_000

func unpack(t *testing.T, c column) []float64 {
	t.Helper()
	r, err := gzip.NewReader(bytes.NewReader(c.packed))
	if err != nil {
		t.Fatal(err)
	}
	planes, err := io.ReadAll(r)
	if err != nil {
		t.Fatal(err)
	}
	values := make([]float64, c.Length)
	for i := range values {
		var word uint64
		for p := range c.Planes {
			word |= uint64(planes[p*c.Length+i]) << (56 - 8*p)
		}
		values[i] = math.Float64frombits(word)
	}
	return values
}

func TestColumnsKeepTheDigitsThatTheyPromise(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	values := []float64{0, 1, -3, math.MaxFloat64, -math.MaxFloat64, math.Inf(1), math.Inf(-1), math.NaN(), math.Float64frombits(0x7ff<<52 | 1)}
	for range 1000 {
		values = append(values, math.Ldexp(random.NormFloat64(), random.IntN(2000)-1000))
	}
	for keep, tolerance := range map[int]float64{exact: 0, tenDigits: 5e-11, sixDigits: 5e-7, threeDigits: 5e-4} {
		for i, got := range unpack(t, pack("", values, keep)) {
			want := values[i]
			if got != want && !(math.IsNaN(got) && math.IsNaN(want)) && !(math.Abs(got/want-1) <= tolerance) {
				t.Errorf("in %d bytes %v became %v", keep, want, got)
			}
		}
	}
	if c := pack("", []float64{1, 2, 3000}, exact); c.Planes != 3 {
		t.Errorf("small counts take %d planes, want 3", c.Planes)
	}
}

func TestDetailIsSpreadOverProblemsAndSizes(t *testing.T) {
	const problems, sizes, starts = 10, 4, 25
	var problem []float64
	for i := range problems * sizes * starts {
		problem = append(problem, float64(i/(sizes*starts)))
	}
	byProblem, bySize := make([]int, problems), make([]int, sizes)
	for _, i := range spreadOverProblems(problem)[:8*problems] {
		byProblem[int(problem[i])]++
		bySize[i/starts%sizes]++
	}
	if slices.Min(byProblem) != 8 || slices.Min(bySize) < 15 {
		t.Errorf("80 instances fall on problems as %v and on sizes as %v", byProblem, bySize)
	}
}

// The hardest cases for the size: many figures that do not compress, long messages, and a sweep file of noise.
func TestHundredThousandRunsTakeUnderFiveMegabytes(t *testing.T) {
	testenv.Long(t, "reports on 100,000 runs")
	random, results := rand.New(rand.NewPCG(1, 1)), &report.Results{}
	noise := func(length int) string {
		var text strings.Builder
		for text.Len() < length {
			fmt.Fprintf(&text, "%x", random.Uint64())
		}
		return text.String()
	}
	for run := range (sample.Shape{Solvers: 2, Problems: 12_500, Starts: 1}).Results(t).All() {
		for k := range 3 {
			run.Figures[fmt.Sprint("extra_", k)] = random.ExpFloat64()
		}
		if run.Status == "stalled" {
			run.Status, run.Message = "error", noise(3000)
		}
		if err := results.Add(run); err != nil {
			t.Fatal(err)
		}
	}
	s, err := newStudy(Report{Results: results, Sweeps: []*pb.Sweep{{Source: noise(1 << 20)}}})
	if err != nil {
		t.Fatal(err)
	}
	var file bytes.Buffer
	if err := s.writeReport(&file); err != nil {
		t.Fatal(err)
	}
	if s.Rows != 100_000 || file.Len() >= promisedSize || file.Len() < promisedSize*9/10 {
		t.Errorf("%d runs take %d bytes, want just under %d", s.Rows, file.Len(), promisedSize)
	}
	notes := strings.Join(s.Notes, " ")
	for _, told := range []string{"six significant digits", "no room for extra_0", "of the 50,000 instances"} {
		if !strings.Contains(notes, told) {
			t.Errorf("the notes do not say %q: %s", told, notes)
		}
	}
	if s.Measures[s.Opening].Name != "evaluations" || !slices.Contains(s.Figures, "cpu_seconds") {
		t.Errorf("it opens with %s and keeps %v", s.Measures[s.Opening].Name, s.Figures)
	}
}

func TestSmallReportIsWholeRepeatableAndReadableWithoutScripts(t *testing.T) {
	r := Report{Title: "<script>", Results: sample.Shape{Solvers: 2, Problems: 10, Starts: 1}.Results(t)}
	if s, err := newStudy(r); err != nil || len(s.Notes) > 0 {
		t.Fatalf("error %v, or something was thinned", err)
	}
	var first, second strings.Builder
	if err := errors.Join(WriteReport(&first, r), WriteReport(&second, r)); err != nil {
		t.Fatal(err)
	}
	if first.String() != second.String() {
		t.Error("the same results gave two different files")
	}
	for _, part := range []string{"<h1>&lt;script&gt;</h1>", `<p class="verdict">By evaluations on 10 problems in 8 families, solver-`} {
		if !strings.Contains(first.String(), part) {
			t.Errorf("the page lacks %s", part)
		}
	}
	r.Options.Measure = "speed"
	if err := WriteReport(io.Discard, r); err == nil {
		t.Error("an unknown measure was accepted")
	}
}

// fullDisk takes so many bytes.
type fullDisk int

func (d *fullDisk) Write(data []byte) (int, error) {
	if *d -= fullDisk(len(data)); *d < 0 {
		return 0, io.ErrShortWrite
	}
	return len(data), nil
}

func TestAFailedWriteIsReportedWhereverItFalls(t *testing.T) {
	s, err := newStudy(Report{Results: sample.Shape{Solvers: 2, Problems: 3, Starts: 1}.Results(t)})
	var whole bytes.Buffer
	if err := errors.Join(err, s.writeReport(&whole)); err != nil {
		t.Fatal(err)
	}
	for room := whole.Len() - 1; room >= 0; room -= 1500 {
		if disk := fullDisk(room); !errors.Is(s.writeReport(&disk), io.ErrShortWrite) {
			t.Fatalf("no error with room for %d of %d bytes", room, whole.Len())
		}
	}
}

// BenchmarkReport includes the comparisons under every measure, and the data profiles.
func BenchmarkReport(b *testing.B) {
	for _, shape := range []sample.Shape{
		{Solvers: 2, Problems: 1, Starts: 1}, {Solvers: 4, Problems: 93, Starts: 1}, {Solvers: 5, Problems: 100, Starts: 50},
		{Solvers: 20, Problems: 125, Starts: 10}, {Solvers: 250, Problems: 100, Starts: 1}, {Solvers: 5, Problems: 100, Starts: 500},
	} {
		b.Run(fmt.Sprintf("runs=%d,solvers=%d", shape.Runs(), shape.Solvers), func(b *testing.B) {
			r, disk := Report{Results: shape.Results(b)}, fullDisk(0)
			for b.Loop() {
				if disk = math.MaxInt; WriteReport(&disk, r) != nil {
					b.Fatal("not written")
				}
			}
			b.ReportMetric(float64(math.MaxInt-disk)/1e6, "MB")
		})
	}
}
