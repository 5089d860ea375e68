package program

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func wantEnding(t *testing.T, pool *Pool, job Job, texts ...string) Outcome {
	t.Helper()
	outcome, err := pool.Solve(t.Context(), job)
	got := fmt.Sprint(outcome.Status, ": ", outcome.Message)
	if err != nil {
		got = fmt.Sprint("error: ", err)
	}
	if len(got) > 3*keptBytes || slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(got, text) }) {
		t.Errorf("with %v got %q, want %q", job.Options, got, texts)
	}
	return outcome
}

func TestProgramLivesOnWithinOneSweep(t *testing.T) {
	pool := fakePool(t, "")
	pid := func(sweep string, n int) float64 {
		job := bowlJob(n, "")
		job.Sweep = sweep
		return wantEnding(t, pool, job, "converged").Counters["pid"]
	}
	first := pid("1", 1)
	if pid("1", 20_000) != first { // far more than a pipe holds
		t.Error("the program was started again within a sweep")
	}
	second := pid("2", 1)
	if second == first || pid("1", 1) != second || pid("2", 1) != second {
		t.Error("want one new start for a new sweep, whose user may have edited the program")
	}
}

func TestWorkerCountsAndSplitsTheTime(t *testing.T) {
	// The gradient 2^(1-k) first falls below 1e-6 at k = 21.
	got := wantEnding(t, fakePool(t, ""), bowlJob(1, ""), "converged: |g| = 9.54e-07")
	if got.Iterations != 21 || got.GEvals != 21 || got.FEvals != 1 || got.History[len(got.History)-1].F != 0x1p-42 {
		t.Errorf("got %+v", got)
	}
	c := &conversation{waited: 10 * time.Second, report: &report{Seconds: new(3.0), CPUSeconds: new(2.0)}}
	split := c.outcome(got.Result, 11*time.Second)
	if split.WallSeconds != 4 || split.CPUSeconds != 3 || split.Counters[SolverSeconds] != 3 || split.Counters[ProtocolSeconds] != 7 {
		t.Errorf("1s here, 3s in the solver and 7s between them gave %+v", split)
	}
}

func TestOneSolveProgramIsStartedAgain(t *testing.T) {
	pool := fakePool(t, "once")
	for range 3 {
		wantEnding(t, pool, bowlJob(1, ""), "converged")
	}
}

func TestMisbehaviourCostsOneRow(t *testing.T) {
	const heard = "[31mlast? words"
	pool := fakePool(t, "")
	for do, want := range map[string][]string{
		"crash":        {"error: the program ended (exit status 3)", heard},
		"print":        {`error: the program wrote "f=3\n`, heard},
		"flood":        {`error: the program wrote "y\ny\n`, heard},
		"flood errors": {"error: the program wrote more than 256 MiB", "y | y"},
		"short vector": {"error: the program sent a message 'f' of 8 bytes: want 16", heard},
		"huge":         {"error: the program sent a message 'd' of 4294967295 bytes"},
		"ignore stop":  {"converged"},
		"not JSON":     {"error: the program sent a message 'd' that is not"},

		`{"status": "converged"}`:                  {"error: the program reported the status"},
		`{"counters": {"f_evals": 1}}`:             {"error: the program reported the counter f_evals"},
		`{"status": "error", "message": "a\nb"}`:   {"error: the solver failed: a | b", heard},
		`{"status": "breakdown", "message": "no"}`: {"breakdown: no; |g| = 0.354"},
		`{"message": "success"}`:                   {"stalled: the solver stopped: success; |g| = 0.354"},
	} {
		if do != "flood errors" || !testing.Short() {
			wantEnding(t, pool, bowlJob(2, do), want...)
			wantEnding(t, pool, bowlJob(2, ""), "converged")
		}
	}
}

func TestHangingProgramsEnd(t *testing.T) {
	// A slow machine may spend the limit before the program gets as far as hanging, so it grows until that is seen.
	for name, limit := range map[string]func(*Job, time.Duration) string{
		"time":    func(j *Job, d time.Duration) string { j.Budget = &d; return "time_limit: the time limit passed" },
		"timeout": func(j *Job, d time.Duration) string { j.Timeout = d; return "error: the program was silent" },
	} {
		pool, job := fakePool(t, ""), bowlJob(2, "hang")
		for d := 200 * time.Millisecond; ; d *= 2 {
			wantEnding(t, pool, bowlJob(2, ""), "converged")
			want := limit(&job, d)
			outcome, err := pool.Solve(t.Context(), job)
			got := fmt.Sprint("error: ", err)
			if err == nil {
				got = fmt.Sprint(outcome.Status, ": ", outcome.Message)
			}
			if !strings.HasPrefix(got, want) || d > time.Minute {
				t.Fatalf("%s: got %q, want %q and the program's last words", name, got, want)
			}
			if strings.Contains(got, "last? words") {
				break
			}
		}
	}
	job := bowlJob(2, "crawl")
	job.Budget = new(50 * time.Millisecond)
	wantEnding(t, fakePool(t, ""), job, "time_limit")

	for mode, do := range map[string]string{"mute": "", "": "hang"} {
		ctx, cancel := context.WithCancel(t.Context())
		time.AfterFunc(100*time.Millisecond, cancel)
		if _, err := fakePool(t, mode).Solve(ctx, bowlJob(2, do)); !errors.Is(err, context.Canceled) {
			t.Errorf("a cancelled solve gave %v", err)
		}
	}
}

func TestFalseStarts(t *testing.T) {
	wantEnding(t, fakePool(t, "yes"), bowlJob(1, ""), "error: the program flooded its standard output")
	wantEnding(t, fakePool(t, "future"), bowlJob(1, ""), `error: the program speaks protocol "2"`)
	job := bowlJob(1, "")
	job.Timeout = 50 * time.Millisecond
	wantEnding(t, fakePool(t, "mute"), job, `silent for 50ms (its timeout) before it wrote the line "optsweep solver 1"`)

	pool, job := fakePool(t, "no-start"), bowlJob(1, "")
	for range maxFalseStarts {
		wantEnding(t, pool, job, "error: the program ended (exit status 2)", `standard output: "usage: fake\n"`, "standard error: pid")
	}
	wantEnding(t, pool, job, "error: not tried again", "exit status 2")
	job.Sweep = "next"
	wantEnding(t, pool, job, "error: the program ended")
}

func TestSplitUndoesJoin(t *testing.T) {
	if got, _ := Split(` C:\bin\a.exe  "b c"d '' `); !slices.Equal(got, []string{`C:\bin\a.exe`, "b cd", ""}) {
		t.Errorf("got %q", got)
	}
	word := rapid.StringOf(rapid.SampledFrom([]rune("a é'\"\\\n$")))
	rapid.Check(t, func(t *rapid.T) {
		words := rapid.SliceOf(word).Draw(t, "words")
		if got, err := Split(Join(words)); err != nil || !slices.Equal(got, words) {
			t.Errorf("%s gives %q, %v", Join(words), got, err)
		}
	})
}
