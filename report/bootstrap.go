package report

import (
	"slices"
	"sort"

	"github.com/optsweep/optsweep/kernels/vec"
)

const (
	// Of 999 resamples, the 25th from each end bound 95%.
	resamples, tail = 999, 25
	// batch resamples advance together, as the lanes of vector operations.
	batch = 111
)

// outline is a curve's steps, with the budgets behind them.
type outline struct {
	budgets []float64
	steps   []Step
}

// rise says that count instances of one unit are first counted at one step of a curve.
type rise struct {
	step  int32 // among the steps of all curves, one curve after another
	count float32
}

// addBands sets Low and High. It takes the unit of each of the profile's instances.
// A resample draws as many units as there are, with replacement, and each brings all its instances. The ratios
// within an instance do not depend on the other instances, so a resample only changes weights.
func addBands(curves []outline, units []int, seed uint32) {
	sizes, rises, steps := groupByUnit(curves, units)
	if steps == 0 {
		return
	}
	random := generator(seed)
	draws := make([]uint8, len(sizes)*batch) // a unit is drawn once on average, and never 256 times
	counts, weights := make([]float64, steps*batch), make([]float64, batch)
	totals, solved := make([]float64, batch), make([]float64, batch)
	lowest, highest := make([]extremes, steps), make([]extremes, steps)
	for range resamples / batch {
		clear(draws)
		clear(counts)
		clear(totals)
		for lane := range batch {
			drawn := draws[lane*len(sizes):][:len(sizes)]
			for range drawn {
				drawn[random.below(len(drawn))]++
			}
		}
		for p, size := range sizes {
			for lane := range weights {
				weights[lane] = float64(draws[lane*len(sizes)+p])
			}
			vec.Axpy(totals, size, weights)
			for _, r := range rises[p] {
				vec.Axpy(counts[int(r.step)*batch:][:batch], float64(r.count), weights)
			}
		}
		step := 0
		for _, curve := range curves {
			clear(solved)
			for range curve.steps {
				for lane, count := range counts[step*batch:][:batch] {
					solved[lane] += count
					share := solved[lane] / totals[lane]
					lowest[step].offer(share)
					highest[step].offer(-share)
				}
				step++
			}
		}
	}
	for _, curve := range curves {
		for k := range curve.steps {
			curve.steps[k].Low, curve.steps[k].High = lowest[k].least[tail-1], -highest[k].least[tail-1]
		}
		lowest, highest = lowest[len(curve.steps):], highest[len(curve.steps):]
	}
}

// groupByUnit returns the number of instances and the rises of each unit that has any instance.
func groupByUnit(curves []outline, units []int) (sizes []float64, rises [][]rise, steps int) {
	if len(units) == 0 {
		return nil, nil, 0
	}
	members := make([][]int, slices.Max(units)+1)
	for instance, p := range units {
		members[p] = append(members[p], instance)
	}
	var reached []int32
	for _, instances := range members {
		if len(instances) == 0 {
			continue
		}
		reached, steps = reached[:0], 0
		for _, curve := range curves {
			for _, instance := range instances {
				x := curve.budgets[instance]
				if step := sort.Search(len(curve.steps), func(j int) bool { return curve.steps[j].X >= x }); step < len(curve.steps) {
					reached = append(reached, int32(steps+step))
				}
			}
			steps += len(curve.steps)
		}
		slices.Sort(reached)
		own := make([]rise, 0, min(len(reached), steps))
		for k, step := range reached {
			if k == 0 || step != reached[k-1] {
				own = append(own, rise{step: step})
			}
			own[len(own)-1].count++
		}
		sizes, rises = append(sizes, float64(len(instances))), append(rises, own)
	}
	return sizes, rises, steps
}

// generator is Mulberry32. Its arithmetic is 32 bits wide, so that a page's script can repeat the draws.
type generator uint32

func (g *generator) below(n int) int {
	*g += 0x6d2b79f5
	z := uint32(*g)
	z = (z ^ z>>15) * (z | 1)
	z ^= z + (z^z>>7)*(z|61)
	return int(uint64(z^z>>14) * uint64(n) >> 32)
}

// extremes keeps the least few of the numbers that it is offered, in order.
type extremes struct {
	least [tail]float64
	held  int
}

func (e *extremes) offer(x float64) {
	if e.held < tail {
		e.held++
	} else if x >= e.least[tail-1] {
		return
	}
	k := e.held - 1
	for ; k > 0 && e.least[k-1] > x; k-- {
		e.least[k] = e.least[k-1]
	}
	e.least[k] = x
}
