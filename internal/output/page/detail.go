package page

import (
	"cmp"
	"math"
	"slices"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/report"
)

const (
	longestMessage = 2000
	// troubleRoom is for the messages of runs that were skipped or crashed, wherever they are.
	troubleRoom = 100_000
)

// detail holds what is too bulky to have for every run of a large sweep. It is kept for whole instances, so that
// a run's curve can be set beside its rivals'.
type detail struct {
	messages names[string]
	// For each run: its message, and how many points it has in the lists below. NaN where nothing was kept.
	message, curvePoints, tracePoints, coordinates []float64
	// The runs' points, one run after another. A curve has the evaluations since its last point, and f - base.
	// A trace has the evaluations so far, and the gradient's norm.
	spent, gaps, traced, gradients, x []float64
}

// addDetail keeps the detail of as many instances as fit in so many bytes.
func (s *study) addDetail(c *report.Comparison, t *table, room int) error {
	order := spreadOverProblems(t.problem)
	// A trial on a few instances tells how many will fit.
	const trialRuns = 2000
	kept := min(len(order), 1+trialRuns/max(len(c.Solvers), 1))
	for trial := true; ; trial = false {
		d := gather(c, t, order[:kept])
		columns := packAll([]list{
			{"message", d.message, exact}, {"curve points", d.curvePoints, exact}, {"coordinates", d.coordinates, exact},
			{"trace points", d.tracePoints, exact}, {"traced", d.traced, exact}, {"gradients", d.gradients, threeDigits},
			{"spent", d.spent, exact}, {"gaps", d.gaps, threeDigits}, {"x", d.x, tenDigits},
		})
		messages, err := compressJSON(d.messages.list)
		if err != nil {
			return err
		}
		size := packedSize(columns) + len(messages)
		if kept == 0 || size <= room && (!trial || kept == len(order)) {
			s.Messages, s.Columns = d.messages.list, append(s.Columns, columns...)
			if kept < len(order) {
				s.note("Whole convergence curves, solutions and messages are here for %s of the %s instances, spread evenly over the problems.",
					display.Count(kept), display.Count(len(order)))
			}
			return nil
		}
		kept = max(0, min(len(order), int(0.95*float64(kept)*float64(room)/float64(size))))
	}
}

// spreadOverProblems orders the instances so that any first few are fair to the problems, and to the sizes and starts
// of each: one instance of every problem, then another, each at a place that the golden ratio chooses.
func spreadOverProblems(problems []float64) []int {
	keys, seen, order := make([]float64, len(problems)), map[float64]float64{}, make([]int, len(problems))
	for i := range order {
		order[i] = i
		_, keys[i] = math.Modf(float64(i) * math.Phi)
	}
	byKey := func(a, b int) int { return cmp.Compare(keys[a], keys[b]) }
	slices.SortFunc(order, byKey)
	for _, i := range order {
		keys[i] += seen[problems[i]]
		seen[problems[i]]++
	}
	slices.SortFunc(order, byKey)
	return order
}

func gather(c *report.Comparison, t *table, instances []int) *detail {
	runs, width := len(t.ending), len(c.Solvers)
	d := &detail{message: unknown(runs), curvePoints: unknown(runs), tracePoints: unknown(runs), coordinates: unknown(runs)}
	left := troubleRoom
	for _, position := range t.troubled {
		message := shorten(c.Run(position/width, position%width).Message, longestMessage)
		if _, seen := d.messages.numbers[message]; !seen {
			if left -= len(message); left < 0 {
				continue
			}
		}
		d.message[position] = d.messages.number(message)
	}
	for _, i := range slices.Sorted(slices.Values(instances)) {
		for solver := range width {
			run, position := c.Run(i, solver), i*width+solver
			d.message[position] = d.messages.number(shorten(run.Message, longestMessage))
			d.curvePoints[position], d.coordinates[position] = float64(len(run.History)), float64(len(run.X))
			var before int64
			for _, point := range run.History {
				d.spent, d.gaps = append(d.spent, float64(point.Evaluations-before)), append(d.gaps, t.sign[i]*point.F-t.base[i])
				before = point.Evaluations
			}
			d.tracePoints[position] = float64(len(run.Trace))
			for _, iterate := range run.Trace {
				d.traced, d.gradients = append(d.traced, float64(iterate.Evaluations)), append(d.gradients, iterate.GradientNorm)
			}
			d.x = append(d.x, run.X...)
		}
	}
	return d
}
