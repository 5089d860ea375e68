package output

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/internal/output/column"
	"github.com/optsweep/optsweep/internal/testenv"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/report"
)

func written(t *testing.T, format Format, rows ...*optsweepv1.Row) string {
	t.Helper()
	var out strings.Builder
	w := NewWriter(&out, format)
	for _, row := range rows {
		if err := w.Write(row); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func csvRecord(t *testing.T, row *optsweepv1.Row) []string {
	t.Helper()
	records, err := csv.NewReader(strings.NewReader(written(t, CSV, row))).ReadAll()
	if err != nil || len(records) != 2 {
		t.Fatalf("%v in %q", err, records)
	}
	return records[1]
}

func fullRow() *optsweepv1.Row {
	return &optsweepv1.Row{
		Index: 7, Problem: "circle", N: 2, Start: "scale=10", Solver: "qnr2", Optimum: new(-2.0),
		Parameters: "r=2", Repeat: 3, Maximize: true, Family: "rings", AskedN: 4, ProblemId: "0a1b", Stop: "gradient=1e-06", Noise: "relative=0.1",
		Result: &result{
			StartF: new(7.0), BetterF: new(8.0),
			TaskId: []byte{0xab, 1}, Status: optsweepv1.Status_STATUS_ITERATION_LIMIT, Message: `|g| > 1e-06, "far"`,
			F: -1.5, GradientNorm: math.Inf(1), ConstraintNorm: 1e-9, Iterations: 1, FEvals: 2000, GEvals: 3, HEvals: 4,
			SkippedUpdates: 5, Counters: map[string]float64{"unit_steps": 0, "c_evals": 2e6, "rescues": 1},
			CpuSeconds: 0.25, WallSeconds: 0.5,
			Provenance: &optsweepv1.Provenance{Worker: "w1", Version: "v1", Processor: "chip", Simd: "avx2"},
			Detail: &optsweepv1.Detail{
				X: []float64{-1, math.Inf(-1)}, Multipliers: []float64{0.5}, HistoryEvaluations: []int64{2}, HistoryF: []float64{3},
				Trace:       []*optsweepv1.Iterate{{F: 3, Cosine: math.NaN()}},
				Diagnostics: &optsweepv1.Diagnostics{Rate: 0.1, Verdict: "minimum"},
			},
		},
	}
}

func TestFormatsOfARow(t *testing.T) {
	for format, want := range map[Format]string{
		CSV: "problem,n,start,solver,status,f,gradient_norm,constraint_norm,iterations,f_evals,g_evals,h_evals," +
			"skipped_updates,cpu_seconds,wall_seconds,worker,message,c_evals,linearisations,restorations,unit_steps,resets,optimum," +
			"at_floor,parameters,repeat,maximize,start_f,better_f,family,asked_n,problem_id,stop,noise,solver_is_program,timed_once\n" +
			`circle,2,scale=10,qnr2,iteration_limit,-1.5,Inf,1e-09,1,2000,3,4,5,0.25,0.5,w1,"|g| > 1e-06, ""far""",2000000,,,0,,-2,` +
			"false,r=2,3,true,7,8,rings,4,0a1b,gradient=1e-06,relative=0.1,false,false\n",
		JSONL: `{"index":7,"problem":"circle","n":2,"start":"scale=10","solver":"qnr2","task_id":"ab01","status":"iteration_limit",` +
			`"message":"|g| > 1e-06, \"far\"","f":-1.5,"gradient_norm":"Infinity","constraint_norm":1e-09,"iterations":1,` +
			`"f_evals":2000,"g_evals":3,"h_evals":4,"skipped_updates":5,"counters":{"c_evals":2000000,"rescues":1,"unit_steps":0},` +
			`"cpu_seconds":0.25,"wall_seconds":0.5,"worker":"w1","version":"v1","processor":"chip","simd":"avx2",` +
			`"x":[-1,"-Infinity"],"multipliers":[0.5],"history_evaluations":[2],"history_f":[3],` +
			`"trace":[{"iteration":0,"f":3,"gradient_norm":0,"constraint_norm":0,"step":0,"step_norm":0,"cosine":"NaN","f_evals":0,"g_evals":0}],` +
			`"diagnostics":{"min_cosine":0,"zoutendijk_sum":0,"rate":0.1,"order":0,"verdict":"minimum","min_eigenvalue":0,"max_eigenvalue":0},` +
			`"at_floor":false,"start_f":7,"better_f":8,"reused":false,"optimum":-2,"parameters":"r=2","repeat":3,"maximize":true,"family":"rings","asked_n":4,` +
			`"problem_id":"0a1b","stop":"gradient=1e-06","noise":"relative=0.1","solver_is_program":false,"timed_once":false}` + "\n",
		Table: "problem       n  start               solver  status              f   |g|    |c|  iterations  evaluations   time  message\n" +
			`circle (r=2)  2  scale=10, repeat 3  qnr2    iteration_limit  -1.5  +Inf  1e-09           1        2,007  250ms  |g| > 1e-06, "far"` + "\n",
	} {
		if got := written(t, format, fullRow()); got != want {
			t.Errorf("%s:\n got %s\nwant %s", format, got, want)
		}
	}
}

func TestNumbersReadBackExactly(t *testing.T) {
	values := []float64{0, math.Copysign(0, -1), 5e-324, math.MaxFloat64, 1e15, 1e15 - 1, 0.1, math.Inf(1), math.Inf(-1), math.NaN()}
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		values = append(values, math.Float64frombits(random.Uint64()))
	}
	for _, want := range values {
		row := &optsweepv1.Row{Result: &result{F: want}}
		var object struct{ F json.RawMessage }
		if err := json.Unmarshal([]byte(written(t, JSONL, row)), &object); err != nil {
			t.Fatal(err)
		}
		for _, text := range []string{csvRecord(t, row)[5], strings.Trim(string(object.F), `"`)} {
			got, err := strconv.ParseFloat(text, 64)
			if err != nil || (math.Float64bits(got) != math.Float64bits(want) && !(math.IsNaN(got) && math.IsNaN(want))) {
				t.Fatalf("%v was written as %q", want, text)
			}
		}
	}
}

func TestUsersTextStaysText(t *testing.T) {
	for text, want := range map[string]string{
		"=1+1": "'=1+1", "+x": "'+x", "-x[1]": "'-x[1]", "@SUM(A1)": "'@SUM(A1)", "  =1": "'  =1", "＝1": "'＝1", "'a": "''a",
		"\t=1": `\t=1`, "\r=1": `\r=1`, "a\n=1": `a\n=1`, "\x1b[2J": `\x1b[2J`, `a,"b"`: `a,"b"`, "c1=0.1": "c1=0.1",
	} {
		row := &optsweepv1.Row{Problem: text, Start: text, Solver: text,
			Result: &result{Message: text, Provenance: &optsweepv1.Provenance{Worker: text}}}
		record := csvRecord(t, row)
		for _, column := range []int{0, 2, 3, 15, 16} {
			if record[column] != want {
				t.Errorf("column %d: %q became %q, want %q", column, text, record[column], want)
			}
		}
		var object struct{ Problem string }
		if err := json.Unmarshal([]byte(written(t, JSONL, row)), &object); err != nil || object.Problem != text {
			t.Errorf("JSON gave back %q for %q: %v", object.Problem, text, err)
		}
		if table := written(t, Table, row); strings.Count(table, "\n") != 2 || strings.ContainsAny(table, "\x1b\r\t") {
			t.Errorf("the table is %q", table)
		}
	}
}

type fullDisk struct{}

var errFull = errors.New("no space left")

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func TestWritersStreamAndReportErrors(t *testing.T) {
	for _, format := range Formats() {
		w := NewWriter(fullDisk{}, Format(format))
		if err := errors.Join(w.Write(&optsweepv1.Row{}), w.Flush()); !errors.Is(err, errFull) {
			t.Errorf("%s: Flush gave %v", format, err)
		}
		w = NewWriter(fullDisk{}, Format(format))
		var err error
		for i := 0; i < heldRows && err == nil; i++ {
			err = w.Write(fullRow())
		}
		if !errors.Is(err, errFull) {
			t.Errorf("%s held %d rows without writing", format, heldRows)
		}
	}
}

func TestEveryColumnIsALabelOrAFigureOfARun(t *testing.T) {
	for _, c := range column.All {
		if isLabel := Label(&report.Run{}, c.Name) != nil; isLabel == c.IsFigure() {
			t.Errorf("%s: Label knows it: %v", c.Name, isLabel)
		}
	}
	manual, err := os.ReadFile(filepath.Join(testenv.Root(t), "docs", "reference", "results.md"))
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range column.Written {
		if !strings.Contains(string(manual), "`"+c.Name+"`") {
			t.Errorf("docs/reference/results.md lacks %s", c.Name)
		}
	}
}
