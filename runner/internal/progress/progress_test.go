package progress

import (
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestWithoutATerminalLinesAreFewAndPlain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out strings.Builder
		bar := New(&out, 46000)
		bar.Skip(10000)
		time.Sleep(time.Millisecond)
		for range 3600 {
			bar.Add(10)
			time.Sleep(time.Second)
		}
		fmt.Fprintln(bar, "a log line")
		bar.Close()
		bar.Close()
		lines := strings.Split(strings.TrimSpace(out.String()), "\n")
		if want := "10,620/46,000 tasks (23%), 10/s, 58m58s left at this rate"; lines[4] != want {
			t.Errorf("after a minute %q, want %q: reused tasks count as done, but not in the rate", lines[4], want)
		}
		if len(lines) < 60 || len(lines) > 70 || lines[len(lines)-1] != "a log line" || strings.ContainsAny(out.String(), "\r\x1b") {
			t.Errorf("an hour printed:\n%s", &out)
		}
	})
}

func TestAShortRunIsSilent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out strings.Builder
		bar := New(&out, 0)
		time.Sleep(time.Second)
		bar.Close()
		if out.Len() > 0 {
			t.Errorf("printed %q", &out)
		}
	})
}

func TestPaceFollowsTheRecentRate(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m := newMeter(100000)
		run := func(ticks int, each int64, tick time.Duration) (pace string) {
			for range ticks {
				time.Sleep(tick)
				m.computed.Add(each)
				pace = m.pace(", ")
			}
			return pace
		}
		for _, test := range [][2]string{
			{run(3, 0, time.Second), "3s so far"},
			{run(10, 1, 30*time.Second), "5m03s so far"},
			{run(3000, 10, 100*time.Millisecond), "100/s, 11m40s left at this rate"},
		} {
			if test[0] != test[1] {
				t.Errorf("got %q, want %q", test[0], test[1])
			}
		}
		if len(m.samples) > 40 {
			t.Errorf("%d samples are kept", len(m.samples))
		}
	})
}

func TestCostlyTasksFirstGiveNoWildEstimate(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const tasks = 2000
		var costs []time.Duration
		var whole time.Duration
		for k := range time.Duration(tasks) {
			costs = append(costs, 6*time.Second/(k+1))
			whole += costs[k]
		}
		m, shown := newMeter(tasks), 0
		for _, cost := range costs {
			time.Sleep(cost)
			m.computed.Add(1)
			pace := m.pace(" ")
			if words := strings.Fields(pace); words[2] == "left" {
				shown++
				if left, err := time.ParseDuration(words[1]); err != nil || left > 2*whole {
					t.Fatalf("%s, in a run of %v", pace, whole)
				}
			}
		}
		if shown < tasks/2 {
			t.Errorf("only %d tasks ended with an estimate", shown)
		}
	})
}

func TestTheBarDrawsAndLeavesLogLinesBehind(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out strings.Builder
		bar := &Bar{meter: newMeter(200)}
		bar.startBar(&out)
		bar.Add(100)
		fmt.Fprintln(bar, "during")
		time.Sleep(time.Second)
		bar.Close()
		fmt.Fprintln(bar, "after")
		for _, want := range []string{" 50% █", "░ 100/200", " left", "during\n", "after\n"} {
			if !strings.Contains(out.String(), want) {
				t.Errorf("no %q in %q", want, &out)
			}
		}
	})
}
