package display

import (
	"math"
	"strings"
	"testing"
	"time"
)

func TestFormats(t *testing.T) {
	for _, test := range [][2]string{
		{Clean("Cesàro 谷"), "Cesàro 谷"},
		{Clean("a\x1b[2J\r\n\u009b\u202e\x7f"), `a\x1b[2J\r\n\u009b\u202e\x7f`},
		{Clean("a\x9bb"), "a\uFFFDb"},
		{CleanLines("\tx[\x07\n ^"), " x[\\a\n ^"},
		{Count(999), "999"}, {Count(1000), "1,000"}, {Count(-123456), "-123,456"}, {Count(1234567), "1,234,567"},
		{Plural(1, "task"), "1 task"}, {Plural(0, "task"), "0 tasks"},
		{Number(math.NaN(), 3), "-"}, {Scientific(1234.5, 3), "1.23e+03"},
		{Seconds(85e-6), "85µs"}, {Seconds(0.0034), "3.4ms"}, {Seconds(3.44), "3.4s"}, {Seconds(math.NaN()), "-"},
		{Duration(59600 * time.Millisecond), "1m00s"}, {Duration(125 * time.Minute), "2h05m"},
		{Wrap("  ", strings.Repeat("a", LineWidth-4)+" b c"), "  " + strings.Repeat("a", LineWidth-4) + " b\n  c\n"},
	} {
		if test[0] != test[1] {
			t.Errorf("got %q, want %q", test[0], test[1])
		}
	}
}

func TestTableAlignsByScreenWidthAndKeepsItsWidths(t *testing.T) {
	var out strings.Builder
	table := NewTable("name", ">n", "note")
	for _, row := range [][]string{{"谷谷谷", "100", "a\nb"}, {"é", "2", ""}} {
		table.Add(row...)
		if err := table.Flush(&out); err != nil {
			t.Fatal(err)
		}
	}
	if want := "name      n  note\n谷谷谷  100  a\\nb\né         2\n"; out.String() != want {
		t.Errorf("got\n%swant\n%s", &out, want)
	}
}
