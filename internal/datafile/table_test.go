package datafile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"os"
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
	w.Write([]byte(text))
	w.Close()
	return out.String()
}

func TestEverySpellingOfOneTableReadsTheSame(t *testing.T) {
	const plain = "t,y\n1,-2.5\n2,0.125\n"
	for name, text := range map[string]string{
		"plain":            plain,
		"no final newline": strings.TrimSpace(plain),
		"BOM":              "\ufeff" + plain,
		"CRLF":             strings.ReplaceAll(plain, "\n", "\r\n"),
		"CR":               strings.ReplaceAll(plain, "\n", "\r"),
		"UTF-16LE":         inUTF16("\ufeff"+plain, false),
		"UTF-16BE":         inUTF16("\ufeff"+plain, true),
		"UTF-16, no BOM":   inUTF16(plain, false),
		"gzip":             gzipped(plain),
		"semicolons":       "t;y\n1;-2.5\n2;0.125\n",
		"decimal commas":   "t;y\n1;-2,5\n2;0,125\n",
		"quoted commas":    "t,y\n1,\"-2,5\"\n2,\"0,125\"\n",
		"tabs":             "t\ty\n1\t-2,5\n2\t0,125\n",
		"aligning tabs":    "t\t\ty\n1\t-2.5\n2\t\t0.125\n",
		"spaces":           "  t    y\n  1 -2.5\n  2  1.25D-1\n",
		"spaces, commas":   "t y\n1 -2,5\n2 0,125\n",
		"padded quotes":    "\"t\" , \"y\" \n\"1\" , \"-2.5\"\n2 , .125\n",
		"blank rows":       "\n,\nt,y\n\n1,-2.5\n,,\n2,0.125\n\n",
		"spare separators": "t,y,,\n1,-2.5,,\n2,0.125,,\n",
		"title":            "Run 7 of 2024,\n\n" + plain,
		"sep line":         "sep=;\nt;y\n1;-2,5\n2;0,125\n",
		"NumPy headings":   "# made by savetxt\n# t y\n1 -2.5\n# a remark\n2 0.125\n",
		"typeset minus":    "t,y\n+1,\u22122.5\n2,1.25E-01\u00a0\n",
		"Latin-1 comment":  "# Mor\xe9\n" + plain,
	} {
		got, err := ReadTable("f", strings.NewReader(text), Options{})
		if err != nil || fmt.Sprint(got.Names, got.Rows) != "[t y] [[1 -2.5] [2 0.125]]" {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func TestShapes(t *testing.T) {
	for _, c := range []struct {
		text    string
		options Options
		want    string
	}{
		{"1\n0.5\n", Options{}, "[] [[1] [0.5]]"},
		{"sum\n1,5\n2,25\n", Options{}, "[sum] [[1.5] [2.25]]"},
		{"1\n0,5\n0,83\n", Options{}, "[] [[1] [0.5] [0.83]]"},
		{"1,5\n2,05\n", Options{}, "[] [[1.5] [2.05]]"},
		{"a,b\n1,5\n2,25\n", Options{}, "[a b] [[1 5] [2 25]]"},
		{"1, 5\n2, 25\n", Options{}, "[] [[1 5] [2 25]]"},
		{"a;b\n1,234;5\n", Options{}, "[a b] [[1.234 5]]"},
		{"1\n0.5,0.5\n0,0,1\n", Options{Ragged: true}, "[] [[1] [0.5 0.5] [0 0 1]]"},
		{"x,y\n1,2\n", Options{Names: []string{"t", "v"}}, "[t v] [[1 2]]"},
		{"#,y\n1,2\n", Options{}, "[# y] [[1 2]]"},
		{"site,y,note\nOslo,2,\nRome,3,\"hot, dry\"\n", Options{Wanted: func(name string) bool { return name == "y" }}, "[site y note] [[0 2 0] [0 3 0]]"},
	} {
		got, err := ReadTable("f", strings.NewReader(c.text), c.options)
		if err != nil || fmt.Sprint(got.Names, got.Rows) != c.want {
			t.Errorf("%q: got %v, %v; want %s", c.text, got, err, c.want)
		}
	}
}

func TestDoubtfulTablesAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"":                        "f: there are no numbers",
		"t,y\n":                   "f:1: there are no numbers",
		"1,5\n2,25\n":             `f:1: "1,5" may be two numbers or one`,
		"t,y\n1,2\n3\n":           `f:3: "3" has 1 value, but the table has 2`,
		"t,y\n1,5,2,5\n":          "separate the columns with semicolons",
		"t,y\n1,\n2,3\n":          `f:2: column "y" is empty`,
		"t\ty\n\t1\n2\t3\n":       `f:2: column "t" is empty`,
		"t,y\ns,m\n1,2\n":         `f:2: column "t": "s" is not a number`,
		"y\nabc\n1\n":             `f:2: column "y": "abc" is not a number`,
		"1.O\n2\n":                `f:1: column 1: "1.O" is not a number`,
		"\uff11\n2\n":             "f:1: column 1:",
		"\u20131.5\n2\n":          "f:1: column 1:",
		"(1.5)\n2\n":              "f:1: column 1:",
		"NaN\n2\n":                `f:1: column 1: "NaN" is not a finite number`,
		"1\n#DIV/0!\n2\n":         `f:2: column 1: "#DIV/0!" is not a number`,
		"1\n#N/A\n2\n":            `f:2: column 1: "#N/A" is not a number`,
		"1\n0x10\n":               `"0x10" is not a number`,
		"1\n1e999\n":              "too large",
		"t;y\n1.5;2,5\n":          "use one decimal mark",
		"t;y\n1;1.234,5\n":        "without thousands separators",
		"y\n1\u00a0234\n":         "without thousands separators",
		"t,y\n1,\"1,234\"\n":      `f:2: "1,234" may have a decimal mark or a thousands separator`,
		"t;y\n1;12.500\n":         `f:2: "12.500" may have`,
		"t,y\n1,\"2\n":            "f:2: a quotation mark is not closed",
		"PK\x03\x04\x00\x00":      "export it as CSV",
		"\x00\x00\x00\x01":        "not a text file",
		gzipped("1\n2\n3\n")[:20]: "unexpected EOF",
	} {
		_, err := ReadTable("f", strings.NewReader(text), Options{})
		if _, ours := errors.AsType[*Error](err); !ours || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestReadTextRefusesCodePagesAndGreatLengths(t *testing.T) {
	if _, err := ReadText("f", strings.NewReader("a\ncaf\xe9\n"), 1<<20); err == nil || !strings.HasPrefix(err.Error(), "f:2: ") {
		t.Errorf("Latin-1: %v", err)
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
		got, err := ReadTable("f", strings.NewReader(text), Options{})
		if err != nil && !strings.Contains(err.Error(), " may ") || err == nil && !reflect.DeepEqual(got.Rows, rows) {
			t.Fatalf("%q: got %v, %v", text, got, err)
		}
	})
}

func TestAnyTextIsReadOrRefused(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringOf(rapid.RuneFrom([]rune("01,.;\t \n\n\"#a|-\u00a0"))).Draw(t, "text")
		got, err := ReadTable("f", strings.NewReader(text), Options{})
		if err == nil && (len(got.Rows) == 0 || len(got.Rows[0]) == 0) {
			t.Fatalf("%q gives an empty table", text)
		}
	})
}

func TestNISTTablesHaveTheirStatedLengths(t *testing.T) {
	for name, want := range map[string][2]int{"Misra1a": {14, 2}, "Nelson": {128, 3}, "Hahn1": {236, 2}, "Lanczos1": {24, 2}} {
		raw, err := os.ReadFile(testenv.Reference(t, "data/nist/"+name+".dat"))
		if err != nil {
			t.Fatal(err)
		}
		got, err := ReadTable(name, strings.NewReader(strings.SplitN(string(raw), "\n", 61)[60]), Options{})
		if err != nil || [2]int{len(got.Rows), len(got.Rows[0])} != want {
			t.Errorf("%s: %v, %v; want the shape %v", name, got, err, want)
		}
	}
}
