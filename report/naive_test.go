package report

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

// The functions here follow the definitions word for word, and share no code with the package.

func naiveCost(run Run) float64 {
	optimum, known := run.Figures["optimum"]
	if run.Status != "converged" || known && run.Figures["f"] > optimum+1e-4*math.Max(1, math.Abs(optimum)) {
		return inf
	}
	return math.Max(run.Figures["iterations"], 0.5)
}

func naiveRatio(row []Run, s int) float64 {
	best := inf
	for _, run := range row {
		best = math.Min(best, naiveCost(run))
	}
	if best == inf {
		return inf
	}
	return naiveCost(row[s]) / best
}

func naiveBudget(tolerance float64) func([]Run, int) float64 {
	return func(row []Run, s int) float64 {
		least, known := row[s].Figures["optimum"]
		start := -inf
		if !known {
			least = inf
		}
		for _, run := range row {
			for _, p := range run.History {
				if start = math.Max(start, p.F); !known {
					least = math.Min(least, p.F)
				}
			}
		}
		for _, p := range row[s].History {
			if p.F <= least+float64(tolerance*(start-least)) {
				return float64(p.Evaluations) / float64(row[s].N+1)
			}
		}
		return inf
	}
}

func naiveShare(runs table, s int, budget func([]Run, int) float64, x float64) float64 {
	count := 0
	for _, row := range runs {
		if budget(row, s) <= x {
			count++
		}
	}
	return float64(count) / float64(len(runs))
}

func (runs table) byProblem() (groups []table) {
	for i, row := range runs {
		if i == 0 || row[0].Problem != runs[i-1][0].Problem {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], row)
	}
	return groups
}

func naiveBand(runs table, s int, budget func([]Run, int) float64, x float64, seed uint32) (low, high float64) {
	groups, random := runs.byProblem(), generator(seed)
	within := make([]float64, len(groups))
	for p, group := range groups {
		within[p] = math.Round(naiveShare(group, s, budget, x) * float64(len(group)))
	}
	shares := make([]float64, 999)
	for b := range shares {
		var count, total float64
		for range groups {
			p := random.below(len(groups))
			count, total = count+within[p], total+float64(len(groups[p]))
		}
		shares[b] = count / total
	}
	slices.Sort(shares)
	return shares[24], shares[974]
}

func checkProfile(t *testing.T, runs table, p *Profile, budget func([]Run, int) float64, seed uint32) {
	t.Helper()
	for _, curve := range p.Curves {
		s, last := curve.Solver, Step{}
		for k, step := range curve.Steps() {
			if want := naiveShare(runs, s, budget, step.X); step.Share != want || step.X <= last.X || step.Share <= last.Share {
				t.Fatalf("solver %d: %+v follows %+v, want a share of %v", s, step, last, want)
			}
			if last = step; k%(len(curve.Steps())/4+1) == 0 {
				if low, high := naiveBand(runs, s, budget, step.X, seed); step.Low != low || step.High != high {
					t.Fatalf("solver %d: %+v, want a band of %v to %v", s, step, low, high)
				}
			}
		}
		if want := naiveShare(runs, s, budget, math.MaxFloat64); last.Share != want {
			t.Fatalf("solver %d ends at %v, want %v", s, last.Share, want)
		}
		for _, x := range []float64{0.5, 1, 1.5, 2, 10} {
			if got, want := curve.At(x), naiveShare(runs, s, budget, x); got != want {
				t.Fatalf("solver %d at %v: %v, want %v", s, x, got, want)
			}
		}
	}
}

func TestProfilesAgreeWithNaiveOnes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 30 {
		runs := randomTable(random, 1+random.IntN(20), 1+random.IntN(5), 12)
		if trial == 0 {
			runs = randomTable(random, 400, 2, 1e5) // thinned
		}
		seed, tolerance := random.Uint32(), math.Pow(10, -6*random.Float64())
		c := runs.compare(t, Options{Seed: seed, SolvedBy: ByOptimum})
		if len(c.PerformanceProfile().Curves) != len(runs[0]) {
			t.Fatalf("%d curves for %d solvers", len(c.PerformanceProfile().Curves), len(runs[0]))
		}
		checkProfile(t, runs, c.PerformanceProfile(), naiveRatio, seed)
		data, err := c.DataProfile(tolerance)
		if err != nil {
			t.Fatal(err)
		}
		checkProfile(t, runs, data, naiveBudget(tolerance), seed)
	}
}

func naiveStanding(runs table, s int) (want Standing) {
	var amounts []float64
	var logs float64
	want.Failures = map[string]int{}
	for _, row := range runs {
		want.Efficiency += 1 / naiveRatio(row, s) / float64(len(runs))
		if amounts = append(amounts, inf); naiveCost(row[s]) < inf {
			amounts[len(amounts)-1] = row[s].Figures["iterations"]
		}
		if row[s].Status != "converged" {
			want.Failures[row[s].Status]++
		}
		if !slices.ContainsFunc(row, func(run Run) bool { return naiveCost(run) == inf }) {
			want.Common, logs = want.Common+1, logs+math.Log(naiveCost(row[s])+10)
		}
	}
	slices.Sort(amounts)
	want.WinShare, want.Median = naiveShare(runs, s, naiveRatio, 1), amounts[(len(amounts)+1)/2-1]
	want.GeometricMean = math.Exp(logs/float64(want.Common)) - 10
	return want
}

func naiveScore(runs table, a, b int) (score Score) {
	for _, row := range runs {
		okA, okB := row[a].Status == "converged", row[b].Status == "converged"
		fA, fB, costA, costB := row[a].Figures["f"], row[b].Figures["f"], row[a].Figures["iterations"], row[b].Figures["iterations"]
		same := okA && okB && math.Abs(fA-fB) < 1e-3
		for count, holds := range map[*int]bool{
			&score.Wins: same && costA < costB, &score.Losses: same && costA > costB, &score.Ties: same && costA == costB,
			&score.Lower: okA && okB && !same && fA < fB, &score.Higher: okA && okB && !same && fA > fB,
			&score.OnlyThis: okA && !okB, &score.OnlyOther: !okA && okB, &score.Neither: !okA && !okB,
		} {
			if holds {
				*count++
			}
		}
	}
	return score
}

func TestStandingsAndScoresAgreeWithNaiveOnes(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 60 {
		runs := randomTable(random, 1+random.IntN(25), 1+random.IntN(5), 12)
		c := runs.compare(t, Options{SolvedBy: ByOptimum})
		for k, got := range c.Standings() {
			want := naiveStanding(runs, got.Solver)
			solved := naiveShare(runs, got.Solver, naiveRatio, math.MaxFloat64)
			if got.WinShare != want.WinShare || !near(got.Efficiency, want.Efficiency) || got.Median != want.Median || got.Common != want.Common ||
				!near(got.GeometricMean+10, want.GeometricMean+10) || !reflect.DeepEqual(got.Failures, want.Failures) ||
				float64(got.Outcomes[Solved])/float64(len(runs)) != solved || k > 0 && got.Efficiency > c.Standings()[k-1].Efficiency {
				t.Fatalf("got %+v\nwant %+v", got, want)
			}
		}
		apart := map[int]bool{}
		for a := range c.Solvers {
			for b := range c.Solvers {
				if got, want := c.Pairwise()[a][b], naiveScore(runs, a, b); a != b && got != want {
					t.Fatalf("%d against %d: %+v, want %+v", a, b, got, want)
				}
				for i := range runs {
					apart[i] = apart[i] || naiveScore(runs[i:i+1], a, b).Lower > 0
				}
			}
		}
		for i := range runs {
			if slices.Contains(c.DifferentMinima(), i) != apart[i] {
				t.Fatalf("different minima on %v, but instance %d has %v", c.DifferentMinima(), i, apart[i])
			}
		}
	}
}

func TestTheOrderOfRunsChangesNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	runs := randomTable(random, 60, 3, 1000)
	all := slices.Concat(runs...)
	random.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
	options := Options{Solvers: []string{"A", "B", "C"}}
	figures := func(c *Comparison) []any {
		return []any{c.Standings(), c.Pairwise(), c.Verdict(), c.BySize(), c.PerformanceProfile().Curves[1].Steps()}
	}
	if got, want := figures(table{all}.compare(t, options)), figures(runs.compare(t, options)); !reflect.DeepEqual(got, want) {
		t.Errorf("shuffled: %v\nin order: %v", got, want)
	}
}
