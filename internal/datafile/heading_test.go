package datafile

import (
	"fmt"
	"strings"
	"testing"
)

func TestHeadingsThatAreNumbers(t *testing.T) {
	for _, c := range []struct {
		text  string
		shape Shape
		want  string
	}{
		{"day,2012,2013\n1,5,6\n2,7,8\n", headed("2"), "[2012] [[5] [7]]"},
		{"day,2012,2013\n1,5,6\n2,7,8\n", headed("2013"), "[2013] [[6] [8]]"},
		{"Rain\nday;0,5;1,5\n1;5;6\n2;7;8\n", headed("3"), "may be headings or a row"},
		{"day;0,5;1,5\n1;5;6\n2;7;8\n", headed("1,5"), "[1,5] [[6] [8]]"},
		{"t,400,450,500\n1,5,6,9\n2,7,8,3\n", headed("t", "3"), "[t 450] [[1 6] [2 8]]"},
		{"land,2012,2013\nOz,5,6\nUr,7,8\n", headed("2"), "[2012] [[5] [7]]"},
		{"land,2012\nOz,5\nUr,7\n", headed("2"), "[2012] [[5] [7]]"},
		{"2012 2013\n5 6\n7 8\n", Shape{}, "[2012 2013] [[5 6] [7 8]]"},
		{"site,400,950\nA,5,6\nB,7,8\n", headed("950"), "[950] [[6] [8]]"},
		{",0,1,2\n0,5,6,9\n1,7,8,3\n", headed("4"), "[2] [[9] [3]]"},
		{"0, 1, 2\n0.5, 6, 9\n1.5, 8, 3\n", Shape{}, "may be headings or a row"},
		{"site,400,450,500\nA,0.5,6,9\nB,1.5,8,3\n", headed("2"), "may be headings or a row"},
		// These begin with a row.
		{"2012 2013\n2014 2016\n", Shape{}, "[1 2] [[2012 2013] [2014 2016]]"},
		{"Oz,2012,5\nUr,2013,7\n", headed("2"), "[2] [[2012] [2013]]"},
		{"1 2 3\n4 5 7\n", Shape{}, "[1 2 3] [[1 2 3] [4 5 7]]"},
		{"t,y\nabc,2012\n1,5\n2,7\n", Shape{}, `"abc" is not a number`},
		// R gives its row names no heading.
		{"t y\n1 0.5 7\n2 1.5 8\n", headed("t", "y"), "[t y] [[0.5 7] [1.5 8]]"},
		{"t\ty\nMazda RX4\t0.5\t7\nFiat\t1.5\t8\n", headed("t", "y"), "[t y] [[0.5 7] [1.5 8]]"},
		{"t,y\na,0.5,7\nb,1.5,8\n", headed("t", "y"), "[t y] [[0.5 7] [1.5 8]]"},
		{"site,y\na,2,5\nb,3,5\n", headed("y"), "has 3 values"},
		{"t,y\n1,2,5\n2,3,5\n", headed("t", "y"), "has 3 values"},
	} {
		names, rows, err := readTable(c.text, c.shape)
		if got := fmt.Sprint(names, rows); got != c.want && (err == nil || !strings.Contains(err.Error(), c.want)) {
			t.Errorf("%q: got %s, %v; want %s", c.text, got, err, c.want)
		}
	}
}

func TestGapsAndRanges(t *testing.T) {
	sheet, err := Shape{}.Read("f", strings.NewReader("a,b,c,d\n1,2,3,\n4,NA,6,x\n7,8,,inf\n10,11,12,1\n"))
	if err != nil {
		t.Fatal(err)
	}
	for choice, want := range map[string]string{"1..3": "[0 1 2] <nil>", "b .. c": "[1 2] <nil>", "d": "[3] <nil>", "3..1": "backwards", "2..9": "no column 9"} {
		if got := fmt.Sprint(sheet.FindRange(choice)); !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", choice, got, want)
		}
	}
	columns, err := sheet.ColumnsWithGaps([]int{0, 1, 2})
	if dropped := DropGaps(columns); err != nil || dropped != 2 || fmt.Sprint(columns) != "[[1 10] [2 11] [3 12]]" {
		t.Errorf("got %v without %d rows, %v", columns, dropped, err)
	}
	if _, err := sheet.ColumnsWithGaps([]int{3}); err == nil || IsGap("inf") {
		t.Error("text or infinity was taken for a gap")
	}
}

func TestMatricesOfAnyShape(t *testing.T) {
	for text, want := range map[string]string{
		"coordinate real general\n2 3 3\n2 1 5\n1 3 1\n1 3 2": "&{2 3 [{0 2 3} {1 0 5}] false}",
		"array real symmetric\n2 2\n1\n2\n3":                  "&{2 2 [{0 0 1} {0 1 2} {1 0 2} {1 1 3}] true}",
		"coordinate real symmetric\n2 2 2\n2 1 5\n1 2 5":      "both (2, 1) and (1, 2)",
	} {
		if got := fmt.Sprint(ReadMatrix("m", strings.NewReader("%%MatrixMarket matrix "+text))); !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}
