package report

import (
	"strings"
	"testing"
)

func TestLossesBySkippingAreNamed(t *testing.T) {
	runs := costTable([]float64{5, 1}, []float64{5, 1}, []float64{5, 1}, []float64{inf, 1})
	warnings := func() string {
		c, err := runs.results(t).Compare(Options{Measure: "iterations"})
		if err != nil {
			t.Fatal(err)
		}
		return strings.Join(c.Verdict().Warnings, "\n")
	}
	runs[0][0].Status, runs[0][1].Status, runs[3][1].Status = "skipped", "skipped", "skipped"
	if got := warnings(); strings.Contains(got, "Skipped") {
		t.Errorf("nobody lost by skipping, but got %q", got)
	}
	runs[1][1].Status = "skipped"
	if got, want := warnings(), "Skipped runs of B count as losses on 1 instance"; !strings.Contains(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestACaveatNamesOneOfItsProblems(t *testing.T) {
	for count, want := range map[int]string{1: "1 instance of wood", 2: "2 instances, such as wood,"} {
		if got := describe(count, "wood"); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
