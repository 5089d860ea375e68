package source

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	rows "github.com/optsweep/optsweep/internal/output"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/report"
)

func TestOtherLayouts(t *testing.T) {
	const two = "p A converged cost=1.5; p B failed; q A converged cost=3; q B converged cost=4"
	for name, test := range map[string]struct {
		request Request
		files   []string
		want    string
	}{
		"a column for each solver": {Request{}, []string{"problem,A,B\np,1.5,t\nq,3,4\n"}, two},
		"from R":                   {Request{}, []string{"A B\np 1.5 NA\nq 3 4\n"}, two},
		"with units and totals":    {Request{}, []string{"Problem;A;B;remark\n;[s];[s];\np;1,5;>60;slow on Monday\nq;3;4;\nTotal;4,5;4;\nMean;2,25;4;\n"}, two},
		"declared wide":            {Request{Wide: true}, []string{"task,A time,B time\np,1,Inf\n"}, "p A time converged cost=1; p B time failed"},
		"solvers that are numbers": {Request{}, []string{"problem,n,5,20\np,2,7,8\n"}, "p/2/standard 5 converged cost=7; p/2/standard 20 converged cost=8"},
		"perprof": {Request{}, []string{"---\nalgname: A\nsuccess: fine,good\nfree_format: True\ncol_time: 4\ncol_fval: 3\n---\np good -1 1.5\n\nq stuck 0 9\n"},
			"p A converged cost=1.5 f=-1; q A failed"},
		"perprof, bare":  {Request{}, []string{"p d 1\r\nq c 3\r\n", "#Name B\np c 2\nq c 4\n"}, "p a failed; q a converged cost=3; p B converged cost=2; q B converged cost=4"},
		"a row of units": {Request{}, []string{"problem,solver,time,status\nname,name,seconds,text\np,A,1.5,ok\np,B,2,failed\n"}, plainRuns},
		"rows of totals": {Request{}, []string{plain + "Total,A,1.5,\nTotal,B,2,ok\n,Sum,3.5,1/2\n"}, plainRuns},
		"a problem so named": {Request{}, []string{"problem,solver,time,status\np,A,1,ok\nmean,A,2,ok\n"},
			"p A converged time=1; mean A converged time=2"},
		"thousands":       {Request{}, []string{"problem,solver,time,status\np,A,\"1,234,567\",ok\nq,A,\"1,234\",ok\n"}, "thousands"},
		"the final value": {Request{}, []string{"Problem,Optimizer,Converged,Minimum\np,A,true,3\n"}, "p A converged f=3"},
	} {
		merged, _, err := read(t, test.request, test.files...)
		if err != nil && (test.want != "thousands" || !strings.Contains(err.Error(), test.want)) {
			t.Errorf("%s: %v", name, err)
		} else if err == nil && describe(merged) != test.want {
			t.Errorf("%s:\ngot  %s\nwant %s", name, describe(merged), test.want)
		}
	}
}

func TestDoubtfulLayoutsNameTheirCause(t *testing.T) {
	for content, want := range map[string]string{
		"problem,solver,time,calls,status\np,A,1,12 345,ok\n":  "thousands separators",
		"problem,solver,time,status\np,A,1,234,ok\nq,A,5,ok\n": "thousands separators",
		"problem,A,B\np,1.5x,2\nq,3,4\n":                       `a.csv:2: column "A"`,
		"problem,A,B\np,about 15,2\nq,3,4\n":                   `a.csv:2: column "A"`,
		"problem,time,memory\np,1,2\n":                         "--wide",
		"---\nalgname: A\np c 1\n":                             "no line --- to end it",
		"---\nalgnam: A\n---\np c 1\n":                         "algnam",
		"---\nalgname: A\n---\np c 1\nq fine 2\n":              `a.csv:5: the run ended with "fine"`,
		"---\nalgname: A\n---\np c 1,5\n":                      `a.csv:4: the cost, "1,5"`,
	} {
		if _, _, err := read(t, Request{}, content); !errors.As(err, &Mistake{}) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", content, err, want)
		}
	}
}

func TestAllThatAVerdictNeedsReadsBack(t *testing.T) {
	row := &pb.Row{
		Problem: "box", N: 99, Start: "standard", Solver: "mine", Parameters: "k=-1 m=2", Repeat: 2, Maximize: true, Family: "boxes",
		AskedN: 100, ProblemId: "12e456789012", Stop: "gradient=1e-06 evaluations=100*(n+1)", Noise: "relative=0.1", SolverIsProgram: true, TimedOnce: true,
		Result: &pb.Result{
			Status: pb.Status_STATUS_STALLED, AtFloor: true, StartF: new(-1.0), F: 4,
			Detail: &pb.Detail{HistoryEvaluations: []int64{1, 3}, HistoryF: []float64{-1, 4}},
		},
	}
	want := report.FromRow(row)
	for _, format := range []rows.Format{rows.CSV, rows.JSONL} {
		var file strings.Builder
		w := rows.NewWriter(&file, format)
		if err := errors.Join(w.Write(row), w.Flush()); err != nil {
			t.Fatal(err)
		}
		content := file.String()
		for range 2 { // and from the export of that
			merged, jsonl, err := read(t, Request{}, content)
			if err != nil {
				t.Fatal(format, err)
			}
			got := slices.Collect(merged.Results.All())[0]
			if !reflect.DeepEqual([]any{got.Instance, got.Conditions, got.AtFloor, got.Figures["start_f"]}, []any{want.Instance, want.Conditions, true, -1.0}) {
				t.Errorf("%s: got %+v", format, got)
			}
			content = jsonl
		}
	}
}
