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
		if want := "10,020/46,000 tasks (21%), 10/s, 59m58s left at this rate"; lines[0] != want {
			t.Errorf("first line %q, want %q: reused tasks count as done, but not in the rate", lines[0], want)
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
			{run(10, 1, 30*time.Second), "2/min, 833h15m left at this rate"},
			{run(2000, 10, 100*time.Millisecond), "100/s, 13m20s left at this rate"},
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

func TestTheBarDrawsAndLeavesLogLinesBehind(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out strings.Builder
		bar := &Bar{meter: newMeter(200)}
		bar.startBar(&out)
		bar.Add(50)
		fmt.Fprintln(bar, "during")
		time.Sleep(time.Second)
		bar.Close()
		fmt.Fprintln(bar, "after")
		for _, want := range []string{" 25% █", "░ 50/200", " left", "during\n", "after\n"} {
			if !strings.Contains(out.String(), want) {
				t.Errorf("no %q in %q", want, &out)
			}
		}
	})
}
