package style

import (
	"math"
	"reflect"
	"strings"
	"testing"
)

func TestAStyleFileIsRead(t *testing.T) {
	s, err := Read("s.yaml", strings.NewReader(`
width: 2.5 in
font: serif
font_size: 8
log_base: 2
markers: true
black_and_white: true
labels: {performance: {y: ρ(τ)}}
solvers:
  mine: {name: 1.10, colour: "#102030", dash: solid, marker: none}
`))
	if err != nil || s.Width != 180 || math.Abs(s.FontSize-7.97) > 0.01 || !s.Serif || !s.Base2 || s.Labels["performance"].Y != "ρ(τ)" {
		t.Fatalf("got %+v, %v", s, err)
	}
	if own := s.Line("mine", 1); s.Name("mine") != "1.10" || own.Hex() != "#102030" || own.Dashes != nil || own.Marker != "" {
		t.Errorf("mine is %q, %+v", s.Name("mine"), own)
	}
	if other := s.Line("cg", 1); s.Name("cg") != "cg" || other.Hex() != "#000000" || other.Dashes == nil || other.Marker != "square" {
		t.Errorf("cg is %+v", other)
	}
}

func TestAStyleIsReadAsPeopleWriteIt(t *testing.T) {
	const plain = "width: 3in\nfont: serif\nsolvers:\n  mine:\n    colour: '#0072b2'\n    dash: dashed\n  cg: {color: '#102030', marker: circle}\n"
	want, err := Read("s.yaml", strings.NewReader(plain))
	if err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{
		"bare colours":    strings.ReplaceAll(plain, "'", ""),
		"no-break spaces": strings.ReplaceAll(plain, " ", "\u00a0"),
		"fenced":          "```yaml\n" + plain + "```\n",
		"capitals":        strings.NewReplacer("3in", "3IN", "serif", "Serif", "dashed", "DASHED", "circle", "Circle", "b2", "B2").Replace(plain),
	} {
		if got, err := Read("s.yaml", strings.NewReader(text)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestMistakesInAStyleAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"width: 8.4": "in cm, mm", "width: 8,4cm": "width", "width: 1mm": "from 144pt", "widht: 8cm": "widht", "font: times": "serif", "": "empty",
		"labels: {performances: {x: a}}": "log-ratio", "solvers: {a: {colour: pink}}": "black, blue", "solvers: {a: {dash: dots}}": "dotted",
		"width: 6cm\nfont_size: 20": "no room", "width: 6cm\nwidth: 7cm": "width", "font: sans\n---\nfont: serif": "more than one",
	} {
		if _, err := Read("s.yaml", strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", text, err, want)
		}
	}
}
