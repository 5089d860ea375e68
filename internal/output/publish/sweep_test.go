package publish

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/store"
)

// storeSweep makes a run's folder of invented results. Each has a point, 8 milestones and a history of 30
// values, as a real one might.
func storeSweep(t testing.TB, problems, solvers []string, instancesEach int) (dir string) {
	t.Helper()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	dir = t.TempDir()
	s, err := store.Open(dir)
	check(err)
	definition := &pb.Sweep{Name: problems[0]}
	for _, solver := range solvers {
		definition.Solvers = append(definition.Solvers, &pb.Solver{Name: solver, Method: "lbfgs"})
	}
	total := len(problems) * instancesEach * len(solvers)
	info, err := s.Create(definition, &pb.SweepInfo{TotalRows: int64(total), NumericalVersion: 1})
	check(err)
	random := rand.New(rand.NewPCG(1, 2))
	const batch = 10000
	for first := 0; first < total; first += batch {
		check(s.Write(func(b *store.Batch) {
			for index := first; index < min(first+batch, total); index++ {
				instance, solver := index/len(solvers), index%len(solvers)
				row := &pb.Row{
					Index: int64(index), Problem: problems[instance/instancesEach], Solver: solvers[solver],
					N: int64(10 << (instance % instancesEach % 5)), Start: fmt.Sprint("perturb=0.1 #", instance%instancesEach/5+1),
				}
				b.Add(info.Id, row, b.Computed(invent(random, row, solver)))
			}
		}))
	}
	check(s.Close())
	return dir
}

func invent(random *rand.Rand, row *pb.Row, solver int) *pb.Result {
	cost := 30 + int64(float64(row.N)*math.Exp(0.2*float64(solver)+random.NormFloat64()))
	r := &pb.Result{
		TaskId: fmt.Appendf(nil, "%032d", row.Index), Status: pb.Status_STATUS_CONVERGED, Message: "|g| = 3.1e-07, at most 1e-06",
		GradientNorm: 1e-6 * random.Float64(), Iterations: cost / 2, FEvals: cost - cost/3, GEvals: cost / 3,
		CpuSeconds: float64(cost) * 1.3e-6, WallSeconds: float64(cost) * 1.4e-6,
		Counters: map[string]float64{"resets": float64(random.IntN(3))}, Provenance: &pb.Provenance{Worker: "w1", Processor: "Xeon"}, Detail: &pb.Detail{},
	}
	least := 0.0
	switch random.IntN(40) {
	case 0, 1:
		r.Status = pb.Status_STATUS_STALLED
	case 2:
		least = 0.5
	}
	for k := range int64(30) {
		r.F = least + math.Exp(-float64(k)-min(float64(k), random.Float64()))
		r.Detail.HistoryEvaluations, r.Detail.HistoryF = append(r.Detail.HistoryEvaluations, 1+k*cost/30), append(r.Detail.HistoryF, r.F)
	}
	for k := range int64(8) {
		r.Detail.MilestoneValues = append(r.Detail.MilestoneValues, r.GradientNorm*math.Pow10(int(7-k)), r.Detail.HistoryF[1+4*k])
		r.Detail.MilestoneCounts = append(r.Detail.MilestoneCounts, k*r.Iterations/7, k*r.FEvals/7, k*r.GEvals/7, 0)
	}
	if row.N <= 20 {
		for range row.N {
			r.Detail.X = append(r.Detail.X, random.Float64())
		}
	}
	return r
}

func numbered(stem string, count int) (names []string) {
	for k := range count {
		names = append(names, fmt.Sprint(stem, k))
	}
	return names
}
