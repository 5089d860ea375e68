package output

import (
	"fmt"
	"strings"
	"testing"

	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
)

type result = optsweepv1.Result

func converged(evaluations int64) *result {
	return &result{Status: optsweepv1.Status_STATUS_CONVERGED, FEvals: evaluations}
}

func ended(status optsweepv1.Status) *result { return &result{Status: status, FEvals: 1} }

// rowsOf takes results instance by instance.
func rowsOf(results ...*result) (rows []*optsweepv1.Row) {
	for _, r := range results {
		rows = append(rows, &optsweepv1.Row{Result: r, Optimum: new(0.0)})
	}
	return rows
}

func ranked(t *testing.T, solvers, by string, rows []*optsweepv1.Row) string {
	t.Helper()
	var measure Measure
	if err := measure.Set(by); err != nil {
		t.Fatal(err)
	}
	labels := strings.Fields(solvers)
	ranking := NewRanking(make([]*optsweepv1.Solver, len(labels)), measure)
	for i, row := range rows {
		row.Problem, row.Solver = fmt.Sprint("p", i/len(labels)), labels[i%len(labels)]
		ranking.Add(row)
	}
	var out strings.Builder
	if _, err := ranking.Write(&out); err != nil {
		t.Fatal(err)
	}
	return strings.Join(strings.Fields(out.String()), " ")
}

func TestRankings(t *testing.T) {
	counted := func(name string, count float64, iterations int64) *result {
		r := converged(1)
		r.Counters, r.Iterations = map[string]float64{name: count}, iterations
		return r
	}
	at := func(f float64) *result { return &result{Status: optsweepv1.Status_STATUS_CONVERGED, F: f, FEvals: 1} }
	stalled := ended(optsweepv1.Status_STATUS_STALLED)
	for name, test := range map[string]struct {
		solvers, by string
		rows        []*optsweepv1.Row
		want        []string
	}{
		"three solvers": {"A B C", "evaluations", rowsOf(
			converged(20), converged(15), converged(10), converged(10), converged(12), converged(20),
			converged(10), converged(40), converged(20), converged(10), converged(50), converged(200),
			converged(20), converged(50), converged(200)),
			// B: (2/3 + 5/6 + 1/4 + 1/5 + 2/5)/5, and C: (1 + 1/2 + 1/2 + 1/20 + 1/10)/5.
			[]string{"median geomean 1 A 5/5 80.0% 90.0% 10 13.5 2 B 5/5 0.0% 47.0% 40 29.7 3 C 5/5 20.0% 43.0% 20 50.2 Solved:", "Cost is f_evals + g_evals + h_evals",
				"A ranks first; the data cannot tell it from B or C, since a verdict on 3 solvers takes at least 7 problems."}},
		"ties all win": {"A B C", "f_evals", rowsOf(converged(9), converged(3), converged(3)),
			[]string{"1 B 1/1 100.0% 100.0% 3 3 1 C 1/1 100.0% 100.0% 3 3 3 A 1/1 0.0% 33.3% 9 9"}},
		"zero is floored": {"A B C", "f_evals", rowsOf(converged(0), converged(0), converged(1)),
			[]string{"1 A 1/1 100.0% 100.0% 0 0.5 1 B 1/1 100.0% 100.0% 0 0.5 3 C 1/1 0.0% 50.0% 1", "at least 0.5"}},
		"a quick failure costs infinity": {"A B", "evaluations", rowsOf(stalled, converged(123456), stalled, stalled),
			[]string{"failed 1 B 1/2 50.0% 50.0% 123,456 - 1 2 A 0/2 0.0% 0.0% inf - 2", "No solver solved 1 of the 2 instances"}},
		"nothing solved": {"A B", "evaluations", rowsOf(stalled, stalled), []string{"There is no geomean", "No solver solved any instance."}},
		"setbacks are shown apart": {"A B C D", "evaluations",
			rowsOf(at(2), ended(optsweepv1.Status_STATUS_SKIPPED), ended(optsweepv1.Status_STATUS_ERROR), converged(50)),
			[]string{"elsewhere skipped error 1 D 1/1 100.0%", "A 0/1 0.0% 0.0% inf - 1 0 0", "B 0/1 0.0% 0.0% inf - 0 1 0", "C 0/1 0.0% 0.0% inf - 0 0 1"}},
		"unfinished instances wait": {"A B", "evaluations", rowsOf(converged(2), converged(1), converged(1)),
			[]string{"1 B 1/1 100.0%", "Left out: 1 instance"}},
		"nothing finished": {"A B", "evaluations", rowsOf(converged(2)), []string{"No ranking yet"}},
		"no counter, no win": {"A B", "restorations", rowsOf(converged(1), counted("restorations", 8, 4)),
			[]string{"1 B 1/1 100.0% 100.0% 8 8 - A 1/1 n/a n/a n/a", "does not count restorations"}},
		"no updates, no win": {"A B", "skipped_updates", rowsOf(converged(1), counted("skipped_updates", 0, 4)),
			[]string{"1 B 1/1 100.0%", "- A 1/1 n/a"}},
		"nobody keeps the counter": {"A B", "restorations", rowsOf(converged(2), converged(1)),
			[]string{"None of these solvers counts restorations", "1 B 1/1"}},
		"unit steps are good": {"A B", "unit_steps", rowsOf(counted("unit_steps", 0, 10), counted("unit_steps", 9, 10)),
			[]string{"1 B 1/1 100.0% 100.0% 1 1 2 A 1/1 0.0% 10.0% 10"}},
		"f may be negative": {"A B", "f", rowsOf(at(-3), at(-4)), []string{"1 B 1/1 100.0% 100.0% 0 1e-12 2 A 1/1 0.0% 0.0% 0.25"}},
	} {
		got := ranked(t, test.solvers, test.by, test.rows)
		for _, want := range test.want {
			if !strings.Contains(got, want) {
				t.Errorf("%s: no %q in\n%s", name, want, got)
			}
		}
	}
}

func TestUnknownNamesAreRefusedWithTheNearest(t *testing.T) {
	for want, err := range map[string]error{
		`"linearisations"`: new(Measure).Set("linearizations"),
		`"jsonl"`:          new(Format).Set("json"),
	} {
		if err == nil || !strings.Contains(err.Error(), "did you mean "+want) {
			t.Errorf("got %v, want a hint of %s", err, want)
		}
	}
}
