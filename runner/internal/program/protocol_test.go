package program

import (
	"bytes"
	"context"
	"io"
	"math"
	"slices"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/problem"
)

// converse solves with a program that writes output, whatever it is told.
func converse(job Job, output []byte, heard io.Writer) (c *conversation, result minimize.Result) {
	c = &conversation{options: job.Options, watch: func(time.Duration) {}, wire: newWire(struct {
		io.Reader
		io.Writer
	}{bytes.NewReader(output), heard})}
	if _, c.failure = c.awaitGreeting(asSolver); c.failure == nil {
		result = must(must(c.solver()).Solve(context.Background(), job.Problem, job.Start, job.Settings))
	}
	return c, result
}

func circleJob() Job {
	return jobOn(&problem.Definition{
		Minimize: "x[1]^2*x[2]", SubjectTo: []string{"x[1]^2 + x[2]^2 = 2"}, Start: problem.Point{Repeat: []float64{2, 3}},
	}, 2, map[string]any{"k": 5.0})
}

func everyRequest() []byte {
	x := []float64{2, 3}
	return slices.Concat([]byte(asSolver.greeting()), frame('f', x), frame('g', x), frame('b', x), frame('p', []float64{2, 3, 1, 10}),
		frame('h', x), frame('c', x), frame('j', x), frame('i', []float64{1, 1}), frame('i', []float64{0, math.Sqrt2}),
		frame('d', []byte(`{"seconds": 1e-3, "counters": {"restarts": 2, "skipped_updates": 1}}`)))
}

// Programs are written against these bytes, so they may never change.
func TestBytesAreThoseOfTheManual(t *testing.T) {
	numbers := func(values ...float64) []byte { return frame(0, values)[8:] }
	indices := func(values ...int32) []byte { return frame(0, values)[8:] }
	want := slices.Concat(
		frame('S', slices.Concat(indices(2, 0, 1, 0), numbers(2, 3), []byte(`{"options":{"k":5},"seed":0,"tolerance":0.000001}`))),
		frame('R', 12.0), frame('R', numbers(12, 4)), frame('R', numbers(12, 12, 4)), frame('R', numbers(46, 4)),
		frame('R', slices.Concat(numbers(6, 4, 4, 0), indices(0, 1, 0, 1), indices(0, 0, 1, 1))),
		frame('R', 11.0), frame('R', slices.Concat(numbers(4, 6), indices(0, 0), indices(0, 1))),
		frame('R', []byte{}), frame('X', []byte{}),
	)
	var heard bytes.Buffer
	_, r := converse(circleJob(), everyRequest(), &heard)
	if !bytes.Equal(heard.Bytes(), want) {
		t.Errorf("got  %q\nwant %q", &heard, want)
	}
	if r.Status != minimize.Converged || r.Iterations != 2 || r.FEvals != 2 || r.GEvals != 2 || r.HEvals != 2 ||
		r.SkippedUpdates != 1 || r.Counters["restarts"] != 2 || r.Counters["c_evals"] != 1 || r.Counters["linearisations"] != 1 {
		t.Errorf("got %+v", r)
	}
}

func FuzzProgramOutput(f *testing.F) {
	for _, constrained := range []bool{false, true} {
		f.Add(everyRequest(), constrained)
		f.Add(slices.Concat([]byte(asSolver.greeting()), frame('u', []byte{}), frame('n', []byte{}), frame('s', []float64{2, 3, -1, -1, 0}),
			frame('m', []float64{1, 1, 2}), frame('l', []float64{1, 1, 1, 2}), frame('r', []float64{2, 3}), frame('k', []float64{2, 3})), constrained)
		f.Add([]byte("banner\noptsweep solver 1\r\n"), constrained)
		f.Add(slices.Concat([]byte(asSolver.greeting()), frame('h', []float64{math.NaN(), 0}), frame('i', []float64{math.Inf(1), 1e300})), constrained)
		f.Add(slices.Concat([]byte(asSolver.greeting()), frame('d', []byte(`{"status":"skipped","message":"\u0000","seconds":1e308,"cpu_seconds":0}`))), constrained)
	}
	jobs := map[bool]Job{true: circleJob(), false: bowlJob(2, "")}
	f.Fuzz(func(t *testing.T, output []byte, constrained bool) {
		job := jobs[constrained]
		job.Settings = minimize.Settings{Stop: minimize.Stop{Evaluations: new(9)}, Trace: true, Diagnostics: true}
		c, r := converse(job, output, io.Discard)
		o := c.outcome(r, c.waited)
		switch {
		case cap(c.body) > 2*maxTextBytes:
			t.Errorf("%d bytes of output took %d", len(output), cap(c.body))
		case c.failure != nil && !utf8.ValidString(c.failure.Error()), !utf8.ValidString(r.Message):
			t.Errorf("the messages %q and %q cannot be sent", c.failure, r.Message)
		case r.FEvals+r.GEvals+r.HEvals > 9, !(o.WallSeconds >= 0 && o.CPUSeconds >= 0):
			t.Errorf("got %+v", o)
		case r.Status == minimize.Converged && !(r.GradientNorm <= 1e-6 && r.F == job.Problem.Value(r.X)):
			t.Errorf("it converged at %+v", r)
		}
	})
}
