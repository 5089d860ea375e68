package protocol

import (
	"math"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/types/known/structpb"

	"github.com/optsweep/optsweep/kernels/minimize"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/task"
)

func TestNothingOfTheFirstReleaseIsLost(t *testing.T) {
	now := understood()
	for feature := range strings.FieldsSeq(firstRelease) {
		if !now[feature] {
			t.Errorf("%s goes unsaid, but is not understood", feature)
		}
	}
}

func TestOnlyWhatIsNewIsNeeded(t *testing.T) {
	old := &pb.Problem{Minimize: "x[1]^2", Data: map[string]*pb.Array{"y": {Values: []float64{1}}}}
	if used := Used(old, &pb.Solver{Method: "cg"}, &pb.Task{Record: []string{"trace"}}); len(used) > 0 {
		t.Errorf("a task of the first release uses %v", used)
	}
	old.Data["y"].Id = []byte{1}
	old.Variables = []*pb.Variable{{Name: "w"}}
	used := Used(old, &pb.Task{Stop: &pb.Stop{GradientMax: new(0.0)}})
	want := []string{"field:Array.id", "field:Problem.variables", "field:Stop.gradient_max", "field:Variable.name"}
	if !slices.Equal(used, want) {
		t.Errorf("got %v, want %v", used, want)
	}
}

func TestNewFunctionsAreNeeded(t *testing.T) {
	problem := &pb.Problem{
		Minimize:  "sum(i=1..n, sin(x[i]) + erf (x[i])*sign[i] + cosh*(1))",
		SubjectTo: []string{"x[1] = 1", "log1p(x[2]) = 0"},
		Start:     &pb.Point{Formula: "mod(i, 2)"},
	}
	sweep := &pb.Sweep{Source: "# asin(x)", Problems: []*pb.ProblemEntry{{Name: "acos(x)", Problem: problem}}}
	want := []string{"function:erf", "function:log1p", "function:mod"}
	if used := Used(sweep); !slices.Equal(used, want) {
		t.Errorf("got %v, want %v", used, want)
	}
	if text, _ := Describe(want[0]); text != "the function erf" || !slices.Contains(Features(), want[0]) {
		t.Errorf("%s is described as %q, or no worker announces it", want[0], text)
	}
}

// A feature that tasks use and no worker announces would be dropped from their needs, and so go unchecked.
func TestEveryDefaultSolverIsMadeOfFeatures(t *testing.T) {
	now, checked := understood(), 0
	for _, method := range minimize.Methods() {
		solver, err := minimize.New(method.Name, nil)
		if err != nil { // it has an option without a default
			continue
		}
		options, err := structpb.NewStruct(task.PlainOptions(solver.Options()))
		if err != nil {
			t.Fatal(err)
		}
		used := set{}
		addUsed(used, (&pb.Solver{Method: method.Name, Options: options}).ProtoReflect())
		for feature := range used {
			if checked++; !now[feature] {
				t.Errorf("%s uses %s, which no worker announces", method.Name, feature)
			}
		}
	}
	if checked < 100 {
		t.Errorf("only %d features were checked", checked)
	}
}

func TestUnknownFieldIsFoundAtAnyDepth(t *testing.T) {
	array := &pb.Array{}
	sweep := &pb.Sweep{Problems: []*pb.ProblemEntry{{Problem: &pb.Problem{Data: map[string]*pb.Array{"y": array}}}}}
	if err := CheckKnown(sweep); err != nil {
		t.Fatal(err)
	}
	array.ProtoReflect().SetUnknown(protowire.AppendVarint(protowire.AppendTag(nil, 99, protowire.VarintType), 1))
	if err := CheckKnown(sweep); err == nil || !strings.Contains(err.Error(), "field 99 of Array") {
		t.Errorf("got %v", err)
	}
}

func TestImpossibleResultsAreRefused(t *testing.T) {
	nan := math.NaN()
	if err := CheckResult(&pb.Result{F: nan, GradientNorm: nan, ConstraintNorm: math.Inf(1), CpuSeconds: nan}); err != nil {
		t.Errorf("a failed run: %v", err)
	}
	for want, r := range map[string]*pb.Result{
		"f_evals = -1":       {FEvals: -1},
		"iterations = 9223":  {Iterations: math.MaxInt64},
		"gradient_norm = -1": {GradientNorm: -1},
		"cpu_seconds = +Inf": {CpuSeconds: math.Inf(1)},
		"with f = NaN":       {Status: pb.Status_STATUS_CONVERGED, F: nan},
		"1 counts and 0":     {Detail: &pb.Detail{HistoryEvaluations: []int64{1}}},
		"from 2 evaluations": {Detail: &pb.Detail{HistoryEvaluations: []int64{2, 1}, HistoryF: []float64{1, 0}}},
		"a timing = -2":      {Detail: &pb.Detail{Timings: []*pb.Timing{{WallSeconds: -2}}}},
		"trace's g_evals":    {Detail: &pb.Detail{Trace: []*pb.Iterate{{GEvals: -1}}}},
	} {
		if err := CheckResult(r); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
