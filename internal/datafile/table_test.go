package datafile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"unicode/utf16"

	"pgregory.net/rapid"

	"github.com/optsweep/optsweep/internal/testenv"
)

func inUTF16(text string, bigEndian bool) string {
	var out []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		if bigEndian {
			unit = unit<<8 | unit>>8
		}
		out = append(out, byte(unit), byte(unit>>8))
	}
	return string(out)
}

func gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write([]byte(text))
	w.Close()
	return out.String()
}

// readTable returns the headings and rows of the columns that the shape names, or else of all.
func readTable(text string, shape Shape) (names []string, rows [][]float64, err error) {
	sheet, err := shape.Read("f", strings.NewReader(text))
	if err != nil {
		return nil, nil, err
	}
	if shape.Ragged {
		rows, err = sheet.Rows()
		return nil, rows, err
	}
	chosen := sheet.Filled()
	if shape.Headings != nil {
		if chosen, err = sheet.FindAll(shape.Headings); err != nil {
			return nil, nil, &Error{File: "f", Cause: err.Error()}
		}
	}
	columns, err := sheet.Columns(chosen)
	if err != nil {
		return nil, nil, err
	}
	rows = make([][]float64, len(columns[0]))
	for k, column := range columns {
		names = append(names, sheet.Heading(chosen[k]))
		for i, value := range column {
			rows[i] = append(rows[i], value)
		}
	}
	return names, rows, nil
}

func headed(names ...string) Shape { return Shape{Headings: names} }

func TestEverySpellingOfOneTableReadsTheSame(t *testing.T) {
	const plain = "t,y\n1,-2.5\n2,0.125\n"
	for name, text := range map[string]string{
		"plain":             plain,
		"no final newline":  strings.TrimSpace(plain),
		"BOM":               "\ufeff" + plain,
		"CRLF":              strings.ReplaceAll(plain, "\n", "\r\n"),
		"CR":                strings.ReplaceAll(plain, "\n", "\r"),
		"UTF-16LE":          inUTF16("\ufeff"+plain, false),
		"UTF-16BE":          inUTF16("\ufeff"+plain, true),
		"UTF-16, no BOM":    inUTF16(plain, false),
		"gzip":              gzipped(plain),
		"semicolons":        "t;y\n1;-2.5\n2;0.125\n",
		"decimal commas":    "t;y\n1;-2,5\n2;0,125\n",
		"quoted commas":     "t,y\n1,\"-2,5\"\n2,\"0,125\"\n",
		"tabs":              "t\ty\n1\t-2,5\n2\t0,125\n",
		"aligning tabs":     "t\t\ty\n1\t-2.5\n2\t\t0.125\n",
		"spaces":            "  t    y\n  1 -2.5\n  2  1.25D-1\n",
		"spaces, commas":    "t y\n1 -2,5\n2 0,125\n",
		"padded quotes":     "\"t\" , \"y\" \n\"1\" , \"-2.5\"\n2 , .125\n",
		"blank rows":        "\n,\nt,y\n\n1,-2.5\n,,\n2,0.125\n\n",
		"spare separators":  "t,y,,\n1,-2.5,,\n2,0.125,,\n",
		"title":             "Run 7 of 2024,\n\n" + plain,
		"sep line":          "sep=;\nt;y\n1;-2,5\n2;0,125\n",
		"NumPy headings":    "# made by savetxt\n# t y\n1 -2.5\n# a remark\n2 0.125\n",
		"typeset minus":     "t,y\n+1,\u22122.5\n2,1.25E-01\u00a0\n",
		"Latin-1 comment":   "# Mor\xe9\n" + plain,
		"Windows en dash":   "t,y\n1,\x962.5\n2,0.125\n",
		"title with commas": "Decay, run 7, 12 May\nOperator,AB\nSamples,2\n" + plain,
		"title as wide":     "Decay,first run\n" + plain,
		"title, semicolons": "Run 1, day 2\nt;y\n1;-2,5\n2;0,125\n",
		"long preamble":     "Study of 1998\nModel: y = a + b*t, 2 terms\n  a =  1  2.5\n  b =  0.1  3\nRows: 2\n\nData:  t  y\n 1 -2.5\n 2 .125E0\n",
		"row of units":      "t,y\ns,kg/h\n1,-2.5\n2,0.125\n",
		"bracketed units":   "t y\n[d] [a.u.]\n1 -2.5\n2 0.125\n",
		"rule":              "t   y\n--- ---\n1 -2.5\n2 0.125\n",
		"Markdown":          "| t | y |\n|---|--:|\n| 1 | -2.5 |\n| 2 | 0.125 |\n",
		"margin":            ",t,y\n,1,-2.5\n,2,0.125\n",
		"MATLAB comments":   "% made by save\n% t y\n1 -2.5\n// remark\n2 0.125\n",
		"trailing remarks":  "t,y\n1,-2.5 # odd, but true\n2,0.125\n",
		"joined files":      "t,y\n1,-2.5\n\ufefft,y\n2,0.125\n",
		"fenced":            "```csv\n" + plain + "```\n",
		"DOS":               plain + "\x1a",
	} {
		for _, shape := range []Shape{{}, headed("t", "y"), {Width: 2}} {
			if names, rows, err := readTable(text, shape); fmt.Sprint(names, rows) != "[t y] [[1 -2.5] [2 0.125]]" {
				t.Errorf("%s, as %v: got %v %v, %v", name, shape, names, rows, err)
			}
		}
	}
}

func TestColumnsAreFoundByName(t *testing.T) {
	for _, text := range []string{
		"Time (s),Flow rate [l/s]\n1,-2.5\n2,0.125\n",
		"time(s);FLOW-RATE/l\n1;-2,5\n2;0,125\n",
		"time (s) flow_rate (\xb5g)\n1 -2.5\n2 0.125\n",
		"time (s)   flow rate\n1 -2.5\n2 0.125\n",
		"\"time\" \"flow rate\"\n\"1\" 1 -2.5\n\"2\" 2 0.125\n",
		"site,time,flow rate\n\"Oslo\nNorway\",1,-2.5\nRome,2,0.125\n",
		",time,flow rate\n0,1,-2.5\n1,2,0.125\n",
		"TIME,flow_rate,time\n9,-2.5,1\n9,0.125,2\n",
		"\"time\n(s)\",\"flow\nrate\"\n1,-2.5\n2,0.125\n",
		"site,time,flow rate,note\nOslo; N,1,-2.5\n\"Rome\",2,0.125,\"hot, \"\"dry\"\"\n# and windy\"\n",
		"time,flow rate,note\n1,-2.5,a 5\" pipe\n2,0.125,a;5\n",
		"Year,2024,1\nsite,time,flow rate\nOslo,1,-2.5\nRome,2,0.125\n",
		"site       time  flow rate\nNew York   1     -2.5\nRome       2     0.125\n",
		"day\ttime\tflow rate\tnote\n2024-01-02 10:00\t1\t-2,5\n2024-01-02 11:00\t2\t0,125\tsee p. 3\n",
		"time,flow rate,2020,gap\n1,-2.5,NA,\n2,0.125,#N/A,\n",
	} {
		if _, rows, err := readTable(text, headed("time", "flow_rate")); fmt.Sprint(rows) != "[[1 -2.5] [2 0.125]]" {
			t.Errorf("%q: got %v, %v", text, rows, err)
		}
	}
	for _, text := range []string{"log(y),t\n1,2\n", "y/t,t\n1,2\n", "y (m),y (ft)\n1,2\n", "y,y\n1,2\n", "1,2.5\n"} {
		if _, rows, err := readTable(text, headed("y")); err == nil {
			t.Errorf("%q: y is %v", text, rows)
		}
	}
}

func TestShapes(t *testing.T) {
	for _, c := range []struct {
		text  string
		shape Shape
		want  string
	}{
		{"1\n0.5\n", Shape{}, "[1] [[1] [0.5]]"},
		{"sum\n1,5\n2,25\n", Shape{}, "[sum] [[1.5] [2.25]]"},
		{"Series 4\npartial sum\n1\n2\n", Shape{}, "[partial sum] [[1] [2]]"},
		{"1\n0,5\n0,83\n", Shape{}, "[1] [[1] [0.5] [0.83]]"},
		{"1,5\n2,05\n", Shape{}, "[1] [[1.5] [2.05]]"},
		{"1,5\n2,25\n", Shape{Width: 1}, "[1] [[1.5] [2.25]]"},
		{"1,5\n2,25\n", Shape{Width: 2}, "[1 2] [[1 5] [2 25]]"},
		{"a,b\n1,5\n2,25\n", Shape{}, "[a b] [[1 5] [2 25]]"},
		{"1, 5\n2, 25\n", Shape{}, "[1 2] [[1 5] [2 25]]"},
		{"Run 7 of 2024\n1 5\n2 25\n", Shape{}, "[1 2] [[1 5] [2 25]]"},
		{"a;b\n1,234;5\n", Shape{}, "[a b] [[1.234 5]]"},
		{"a;b\n1.234,5;1 000,25\n1.000.000;2\u00a0000\n", Shape{}, "[a b] [[1234.5 1000.25] [1e+06 2000]]"},
		{"a,b\n\"-1,234.5\",1'000\n", Shape{}, "[a b] [[-1234.5 1000]]"},
		{"2theta\n1\n", headed("2theta"), "[2theta] [[1]]"},
		{"1\n0.5,0.5\n0,0,1\n", Shape{Ragged: true}, "[] [[1] [0.5 0.5] [0 0 1]]"},
		{"Weights\n1;;\n0,5;0,5;\n0;0;1\n", Shape{Ragged: true}, "[] [[1] [0.5 0.5] [0 0 1]]"},
		{"#,y\n1,2\n", Shape{}, "[# y] [[1 2]]"},
	} {
		if names, rows, err := readTable(c.text, c.shape); fmt.Sprint(names, rows) != c.want {
			t.Errorf("%q: got %v %v, %v; want %s", c.text, names, rows, err, c.want)
		}
	}
}

func TestSheetKeepsTextAndLines(t *testing.T) {
	sheet, err := (Shape{}).Read("f", strings.NewReader("solver,f,message\na #1,NaN,\"two\nlines, \"\"quoted\"\"\"\n\nb,1e-3,\n"))
	if err != nil {
		t.Fatal(err)
	}
	got := ""
	err = sheet.Each(func(row Row) error {
		f, err := row.Number(1)
		got += fmt.Sprintf("%d %q %v;", row.Line, row.Cells, f)
		return err
	})
	if want := `2 ["a #1" "NaN" "two\nlines, \"quoted\""] NaN;5 ["b" "1e-3" ""] 0.001;`; err != nil || got != want {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestRowsAreNeverLostOrShifted(t *testing.T) {
	for text, want := range map[string]string{
		"id,y\n#1,2\nB,3\n":                  "f:2: \"#1,2\" may be a comment or a row",
		"id,y\nA,2\n#B,3\n":                  "f:3: \"#B,3\" may be a comment or a row",
		"id,y\nA,1\n\",2\n\",3\n":            "f:3: a quotation mark is not closed",
		"id,y\nA,1\nB,2\nTotal,3\n":          `f:4: the row "Total" seems to sum up`,
		"id,y\nA,lost\nB,2\n":                `f:2: column "y": "lost" is not a number`,
		"y\nabc\n1\n":                        `f:2: column "y": "abc" is not a number`,
		"a,y,b\n1,2,3\n1,3\n":                "f:3: \"1,3\" has 2 values",
		"a y b\n1 2 3\n1   3\n":              "f:3: \"1   3\" has 2 values",
		"a\ty\tb\n1\t\t3\n1\t2\t3\n":         `f:2: column "y" is empty`,
		"t,y\n1,2\nsee notes\n2,3\n3,4\n":    "f:3: \"see notes\" has 1 value, but the table has 2 named columns; if it is a remark",
		"t,y\n1,2\n2,3\n\nSource: our lab\n": "f:5: ",
		"t,y\n1,2\ny,t\n2,3\n":               "f:3: ",
	} {
		if _, rows, err := readTable(text, headed("y")); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, %v; want %s", text, rows, err, want)
		}
	}
}

func TestDoubtfulTablesAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"":                              "f: there are no numbers",
		"t,y\n":                         "f:1: there are no numbers",
		"1,5\n2,25\n":                   `f:1: "1,5" may be two numbers or one`,
		"t,y\n1,2\n3\n":                 `f:3: "3" has 1 value, but the table has 2`,
		"t,y\n1,5,2,5\n":                "separate the columns with semicolons",
		"t,y\n1,\n2,3\n":                `f:2: column "y" is empty`,
		"t\ty\n\t1\n2\t3\n":             `f:2: column "t" is empty`,
		"abc,1\n2.5,3\n3.5,4\n":         `f:1: column 1: "abc" is not a number`,
		"1 abc\n2 3\n3 4\n":             `f:1: column 2: "abc" is not a number`,
		"2\n1 2\n3 4\n":                 `f:1: "2" has 1 value`,
		"y\nmissing\n1\n":               `f:2: column "y": "missing"`,
		"y\n1 234\n2 345\n":             "f:2: \"1 234\" may be several numbers or one",
		"1,000,2.5\n1,500,3.5\n":        "f:1: the commas in",
		"y\nabout 1\n2\n":               "f:2: ",
		"1\n5%\n":                       `f:2: column 1: "5%" is not a number`,
		"1.O\n2\n":                      `f:1: column 1: "1.O" is not a number`,
		"\uff11\n2\n":                   "f:1: column 1:",
		"(1.5)\n2\n":                    "f:1: column 1:",
		"NaN\n2\n":                      `f:1: column 1: "NaN" is not a finite number`,
		"1\n#DIV/0!\n2\n":               `f:2: column 1: "#DIV/0!" is not a number`,
		"1\n#N/A\n2\n":                  `f:2: column 1: "#N/A" is not a number`,
		"1\n0x10\n":                     `"0x10" is not a number`,
		"1\n1e999\n":                    "too large",
		"t;y\n1.5;2,5\n":                "use one decimal mark",
		"t;y\n1;1 234\n":                "without thousands separators",
		"t;y\n1.234;1,234.5\n1,234;2\n": "use one decimal mark",
		"t,y\n1,\"1,234\"\n":            `f:2: "1,234" may have a decimal mark or a thousands separator`,
		"t;y\n1;12.500\n":               `f:2: "12.500" may have`,
		"t,y\n1,\"2\n":                  "f:2: a quotation mark is not closed",
		"PK\x03\x04\x00\x00":            "export it as CSV",
		"\x00\x00\x00\x01":              "not a text file",
		gzipped("1\n2\n3\n")[:20]:       "unexpected EOF",
	} {
		_, _, err := readTable(text, Shape{})
		if _, ours := errors.AsType[*Error](err); !ours || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestReadTextDecodesCodePagesAndRefusesGreatLengths(t *testing.T) {
	if text, guessed, err := Decode("f", strings.NewReader("\x80 caf\xe9 café"), 1<<20); text != "€ café café" || !guessed {
		t.Errorf("Windows-1252: %q, %v", text, err)
	}
	long := strings.Repeat("1\n", 1<<19+1)
	for _, text := range []string{long, gzipped(long)} {
		if _, err := ReadText("f", strings.NewReader(text), 1<<20); err == nil || !strings.Contains(err.Error(), "limit of 1 MiB") {
			t.Errorf("past the limit: %v", err)
		}
	}
}

func TestWrittenTablesReadBackExactlyOrNotAtAll(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		width := rapid.IntRange(1, 3).Draw(t, "width")
		number := rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{0, 1, 25, 1.234, -0.5}))
		rows := rapid.SliceOfN(rapid.SliceOfN(number, width, width), 1, 4).Draw(t, "rows")
		style := rapid.SampledFrom([]string{",.", ";.", ";,", "\t.", "\t,", " .", " ,"}).Draw(t, "separator and mark")
		text := ""
		if rapid.Bool().Draw(t, "headings") {
			text = strings.Join([]string{"a", "b", "c"}[:width], style[:1]) + "\n"
		}
		for _, row := range rows {
			text += strings.NewReplacer("[", "", "]", "\n", " ", style[:1], ".", style[1:]).Replace(fmt.Sprint(row))
		}
		_, got, err := readTable(text, Shape{})
		if err != nil && !strings.Contains(err.Error(), " may ") || err == nil && !reflect.DeepEqual(got, rows) {
			t.Fatalf("%q: got %v, %v", text, got, err)
		}
	})
}

// Whatever befalls one cell, every other row is read as it was written or the table is refused.
func TestOneBadCellNeverCostsARow(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		separator := rapid.SampledFrom([]string{",", ";", "\t", " ", " | "}).Draw(t, "separator")
		cells := [][]string{{"1.5", "2", "3"}, {"4", "5.5", "6"}, {"7", "8", "9.5"}, {"10.5", "11", "12"}}
		i, j := rapid.IntRange(0, 3).Draw(t, "row"), rapid.IntRange(0, 2).Draw(t, "column")
		cells[i][j] = rapid.SampledFrom([]string{"", "abc", "n/a", "1.O", "\"", "s", "(2)", "#N/A", "-", "---", "1 x", "a b", "1;x", "<5"}).Draw(t, "cell")
		text := rapid.SampledFrom([]string{"", "A title\n", "Run 3 of 12 runs\n\n"}).Draw(t, "title")
		if rapid.Bool().Draw(t, "headings") {
			text += strings.Join([]string{"a", "b", "c"}, separator) + "\n"
		}
		for _, row := range cells {
			text += strings.Join(row, separator) + "\n"
		}
		if _, rows, err := readTable(text, Shape{}); err == nil {
			t.Fatalf("%q gives %v", text, rows)
		}
	})
}

func TestNISTFilesAreReadAsTheyAre(t *testing.T) {
	paths, err := filepath.Glob(filepath.Join(testenv.Reference(t, "data/nist"), "*.dat"))
	if err != nil || len(paths) != 27 {
		t.Fatalf("found %v, %v", paths, err)
	}
	for _, path := range paths {
		raw, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		var want [][]float64
		for line := range strings.Lines(strings.TrimSpace(strings.SplitN(string(raw), "\n", 61)[60])) {
			row := make([]float64, 3)
			count, _ := fmt.Sscan(line, &row[0], &row[1], &row[2])
			want = append(want, row[:count])
		}
		if names, rows, err := readTable(string(raw), Shape{}); err != nil || names[0] != "y" || !reflect.DeepEqual(rows, want) {
			t.Errorf("%s: %v and %d rows of %d, %v", path, names, len(rows), len(want), err)
		}
	}
}
