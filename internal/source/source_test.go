package source

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	rows "github.com/optsweep/optsweep/internal/output"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/report"
	"github.com/optsweep/optsweep/store"
)

// read takes the contents as the files a.csv, b.csv and so on.
func read(t *testing.T, r Request, contents ...string) (*Merged, string, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	for k, content := range contents {
		r.Paths = append(r.Paths, fmt.Sprintf("%c.csv", 'a'+k))
		if err := os.WriteFile(r.Paths[k], []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	var jsonl strings.Builder
	merged, err := r.Read(&jsonl)
	return merged, jsonl.String(), err
}

func describe(m *Merged) string {
	var runs []string
	for run := range m.Results.All() {
		text := fmt.Sprintf("%s/%d/%s %s %s", run.Problem, run.N, run.Start, run.Solver, run.Status)
		for _, name := range sortedKeys(run.Figures) {
			text += fmt.Sprintf(" %s=%v", name, run.Figures[name])
		}
		runs = append(runs, strings.Replace(text, "/0/standard", "", 1))
	}
	return strings.Join(runs, "; ")
}

func packed(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return b.String()
}

func utf16(text string) string {
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	return wide
}

const (
	plain     = "problem,solver,time,status\np,A,1.5,ok\np,B,2,failed\n"
	plainJSON = `{"problem":"p","solver":"A","time":1.5,"status":"ok"}` + "\n" + `{"problem":"p","solver":"B","time":2,"status":"failed"}` + "\n"
	plainRuns = "p A converged time=1.5; p B failed time=2"
)

func TestOneTableInManyForms(t *testing.T) {
	for name, content := range map[string]string{
		"plain":           plain,
		"Excel in Europe": "\ufeffsep=;\r\nProblem;Solver;time;Status\r\np;A;1,5;OK\r\np;B;2;FALSE\r\n;;;\r\n",
		"UTF-16":          utf16(strings.ReplaceAll(plain, ",", "\t")),
		"gzip":            packed(plain),
		"pandas":          ",instance,algorithm,time,success\n0,p,A,1.5,True\n1,p,B,2.0,False\n",
		"R":               `"","problem","solver","time","solved"` + "\n" + `"1","p","A",1.5,1` + "\n" + `"2","p","B",2,0` + "\n",
		"aligned":         "# a comment\nname  algo  time  exit\np     A     1.5   c\np     B     2     d\n",
		"joined files":    "problem,solver,time,status\np,A,1.5,ok\nproblem,solver,time,status\np,B,2,failed\np,A,1.5,ok\n",
		"columns of text": "problem,solver,date,time,status,note\np,A,2024-01-02,1.5,ok,fine\np,B,2024-01-03,2,failed,\n",
		"JSON Lines":      plainJSON,
		"JSON by Windows": utf16(strings.ReplaceAll(plainJSON, "\n", "\r\n\r\n")),
		"packed JSON":     packed("\ufeff" + plainJSON),
	} {
		merged, jsonl, err := read(t, Request{}, content)
		if err != nil || describe(merged) != plainRuns {
			t.Errorf("%s: %v", name, err)
			if err == nil {
				t.Log(describe(merged))
			}
		} else if again, _, err := read(t, Request{}, jsonl); err != nil || describe(again) != plainRuns {
			t.Errorf("%s: its export reads back wrongly: %v\n%s", name, err, jsonl)
		}
	}
}

func TestOtherToolsHabits(t *testing.T) {
	for name, test := range map[string]struct {
		request Request
		files   []string
		want    string
	}{
		"SciPy": {Request{Success: []string{"0"}}, []string{"function,dim,method,nit,nfev,fun,status\np,2,A,3,7,-1,0\np,2,B,4,9,1e-3,2\n"},
			"p/2/standard A converged f=-1 f_evals=7 iterations=3; p/2/standard B status 2 f=0.001 f_evals=9 iterations=4"},
		"words for the cost of a failure": {Request{}, []string{"problem,solver,time,status\np,B,timeout,Time limit\np,A,1,optimal\nq,A,NA,Infeasible\n"},
			"p B time_limit; p A converged time=1; q A Infeasible"},
		"a file for each solver": {Request{}, []string{"problem,time,status\nP,1,ok\n", "problem,time,status\np,2,ok\n"},
			"P a converged time=1; P b converged time=2"},
		"labels": {Request{Labels: []string{"old", "new"}, Solvers: []string{"old: A", "new: A"}}, []string{plain, plainJSON},
			"p old: A converged time=1.5; p old: B failed time=2; p new: A converged time=1.5; p new: B failed time=2"},
		"named columns": {Request{Columns: map[string]string{"problem": "Aufgabe", "wall_seconds": "Zeit [s]", "status": ""}},
			[]string{"Aufgabe;solver;Zeit [s]\np;A;0,25\np;B;\n"}, "p A converged wall_seconds=0.25; p B failed"},
		"Python's JSON": {Request{}, []string{`{"problem": "NaN \"e\u0301\"", "solver": "A", "status": true, "f": -Infinity, "time": NaN}`},
			`NaN "é" A converged f=-Inf`},
		"one problem":    {Request{Selection: Selection{Problems: []string{"q"}}}, []string{plain + "q,A,3,ok\n"}, "q A converged time=3"},
		"the same twice": {Request{}, []string{plain, plainJSON}, plainRuns},
	} {
		if merged, _, err := read(t, test.request, test.files...); err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got := describe(merged); got != test.want {
			t.Errorf("%s:\ngot  %s\nwant %s", name, got, test.want)
		}
	}
}

func TestMistakesNameThePlaceAndTheRemedy(t *testing.T) {
	long := plain
	for k := range 2 * sampleRows {
		long += fmt.Sprintf("q%d,A,1,ok\n", k)
	}
	for want, test := range map[string]struct {
		request Request
		files   []string
	}{
		"a.csv:4: ":   {Request{}, []string{plain + "q,A,1.5x,ok\n"}},
		"a.csv:404: ": {Request{}, []string{long + "r,A,fast,ok\n"}},
		"a.csv:4: there is a run already of A on p":   {Request{}, []string{plain + "p,A,9,ok\n"}},
		"give each source a --label":                  {Request{}, []string{plain, strings.Replace(plain, "1.5", "1.6", 1)}},
		"a.csv:2: the status is the number 0":         {Request{}, []string{"problem,solver,time,status\np,A,1,0\n"}},
		`none of its statuses ("fertig")`:             {Request{}, []string{"problem,solver,time,status\np,A,1,fertig\n"}},
		"--column status=HEADING":                     {Request{}, []string{"problem,solver,time,ended\np,A,1,badly\n"}},
		"--column problem=HEADING":                    {Request{}, []string{"task,solver,time,status\np,A,1,ok\n"}},
		`did you mean "time"`:                         {Request{Columns: map[string]string{"iterations": "tme"}}, []string{plain}},
		"no cost to rank by":                          {Request{}, []string{"problem,solver,n,time,status\np,A,2,slow,ok\n"}},
		"a.csv:2: n is 2.5":                           {Request{}, []string{"problem,solver,n,time,status\np,A,2.5,1,ok\n"}},
		"a.csv:4: every row needs a problem":          {Request{}, []string{plain + ",A,1,ok\n"}},
		"1,500":                                       {Request{}, []string{"problem;solver;time;status\np;A;1,500;ok\np;B;2.5;ok\n"}},
		"a.csv:3: want one whole JSON object":         {Request{}, []string{plainJSON + `{"problem":"q","sol`}},
		`a.csv:1: there is no "solver"`:               {Request{}, []string{`{"problem":"q"}`}},
		`a.csv:1: "f": "low" is not a number`:         {Request{}, []string{`{"problem":"p","solver":"A","status":"ok","f":"low"}`}},
		"a.csv:1: this line is not UTF-8":             {Request{}, []string{strings.Replace(plainJSON, "A", "\xe9", 1)}},
		"must be the best f so far":                   {Request{}, []string{`{"problem":"p","solver":"A","status":"ok","history_evaluations":[1,2],"history_f":[1,2]}`}},
		`--solver "C" is not among "A", "B"`:          {Request{Solvers: []string{"C"}}, []string{plain}},
		"1 label for 2 sources":                       {Request{Labels: []string{"x"}}, []string{plain, plain}},
		"--sweep chooses among the sweeps of a run's": {Request{Sweep: "1"}, []string{plain}},
	} {
		if _, _, err := read(t, test.request, test.files...); !errors.As(err, &Mistake{}) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestOurOwnFilesReadBackExactly(t *testing.T) {
	names := []string{"<script>", "=1+1", "a_b & 50%", "'quoted'", `a,"b";c`, "#7", "# 7", "% done", "//x", "-1", "12", "Møller β 中", "NA", "a|b"}
	var sweep []*pb.Row
	for p, problem := range names {
		for s, solver := range names {
			sweep = append(sweep, &pb.Row{Problem: problem, N: 1000, Start: names[(p+1)%len(names)], Solver: solver, Optimum: new(-1 / 3.0),
				Result: &pb.Result{
					Status: pb.Status(1 + (p+s)%11), Message: "|g| = 1e-7; fine, really", Iterations: int64(p), CpuSeconds: 1.234,
					F: []float64{0.1 + float64(s), math.Inf(-1), math.NaN(), 5e-324}[s%4], Counters: map[string]float64{"resets": 2},
					Provenance: &pb.Provenance{Worker: "w", Version: "v1", Processor: "Xeon", Simd: "off"},
					Detail: &pb.Detail{
						X: []float64{1, 2}, HistoryEvaluations: []int64{1, 5}, HistoryF: []float64{3, -0.1},
						Trace: []*pb.Iterate{{FEvals: 1, GEvals: 2, GradientNorm: math.Inf(1)}},
					},
				}})
		}
	}
	for _, format := range []rows.Format{rows.CSV, rows.JSONL} {
		var file strings.Builder
		w := rows.NewWriter(&file, format)
		for _, row := range sweep {
			if err := errors.Join(w.Write(row), w.Flush()); err != nil {
				t.Fatal(err)
			}
		}
		merged, _, err := read(t, Request{}, file.String())
		if err != nil || len(merged.Notes) > 0 {
			t.Fatal(format, err, merged)
		}
		runs := slices.Collect(merged.Results.All())
		if len(runs) != len(sweep) {
			t.Fatalf("%s: %d runs of %d", format, len(runs), len(sweep))
		}
		for k, got := range runs {
			want := report.FromRow(sweep[k])
			maps.DeleteFunc(want.Figures, func(_ string, value float64) bool { return math.IsNaN(value) })
			if format == rows.CSV {
				want.History, want.Trace, want.X, want.Machine, want.Figures["skipped_updates"] = nil, nil, nil, report.Machine{Worker: "w"}, 0
			}
			if !reflect.DeepEqual(got, want) {
				t.Fatalf("%s:\ngot  %#v\nwant %#v", format, got, want)
			}
		}
	}
}

func TestAFolderOfRunsNamesThem(t *testing.T) {
	parent := t.TempDir()
	run := filepath.Join(parent, "wolfe")
	if err := errors.Join(os.Mkdir(run, 0o777), os.WriteFile(filepath.Join(run, store.FileName), nil, 0o666)); err != nil {
		t.Fatal(err)
	}
	if _, err := (Request{Paths: []string{parent}}).Read(io.Discard); err == nil || !strings.HasSuffix(err.Error(), `in it: "wolfe"`) {
		t.Errorf("got %v", err)
	}
}
