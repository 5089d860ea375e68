package style

import (
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"image/color"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/goccy/go-yaml"

	"github.com/optsweep/optsweep/internal/datafile"
	"github.com/optsweep/optsweep/internal/display"
)

// Kinds are those of the figures whose axes a style can label.
var Kinds = []string{"performance", "data", "size", "tolerance", "log-ratio", "convergence", "heat", "residuals"}

// file is a style file as it is written.
type file struct {
	Width         string                `yaml:"width"`
	Height        string                `yaml:"height"`
	Font          string                `yaml:"font"`
	FontSize      string                `yaml:"font_size"`
	LogBase       string                `yaml:"log_base"`
	Markers       bool                  `yaml:"markers"`
	BlackAndWhite bool                  `yaml:"black_and_white"`
	Labels        map[string]Labels     `yaml:"labels"`
	Solvers       map[string]solverFile `yaml:"solvers"`
}

type solverFile struct {
	Name   text   `yaml:"name"`
	Colour string `yaml:"colour"`
	Color  string `yaml:"color"`
	Dash   string `yaml:"dash"`
	Marker string `yaml:"marker"`
}

// text keeps a name such as 1.10 as it was written, where YAML would take it for a number.
type text string

func (t *text) UnmarshalYAML(raw []byte) error {
	var value any
	if err := yaml.Unmarshal(raw, &value); err != nil {
		return err
	}
	switch value := value.(type) {
	case string:
		*t = text(value)
	case []any, map[string]any:
		return errors.New("a name must be text")
	default:
		written, _, _ := strings.Cut(string(raw), " #")
		*t = text(strings.TrimSpace(written))
	}
	return nil
}

// Read reads a style file.
func Read(name string, r io.Reader) (Sheet, error) {
	const mostBytes = 1 << 20
	content, err := datafile.ReadText(name, r, mostBytes)
	if err != nil {
		return Sheet{}, err
	}
	f, err := decode(content)
	if err != nil {
		return Sheet{}, fmt.Errorf("%s: %w", name, err)
	}
	sheet, err := f.sheet()
	if err != nil {
		return Sheet{}, fmt.Errorf("%s: %w", name, err)
	}
	return sheet, nil
}

// bareColour matches a colour's code without quotes, which YAML would take for a comment.
var bareColour = display.Pattern(`(\bcolou?r:[ \t]*)(#[0-9a-fA-F]{3,8})\b`)

func decode(content string) (f file, err error) {
	// The parser panics on some malformed input.
	defer func() {
		if recover() != nil {
			err = errors.New("this is not valid YAML")
		}
	}()
	content = bareColour().ReplaceAllString(datafile.CleanYAML(content), `$1"$2"`)
	decoder := yaml.NewDecoder(strings.NewReader(content), yaml.DisallowUnknownField())
	if err := decoder.Decode(&f); errors.Is(err, io.EOF) {
		return f, errors.New("it is empty")
	} else if err != nil {
		return f, errors.New(yaml.FormatError(err, false, false))
	}
	if err := decoder.Decode(new(any)); !errors.Is(err, io.EOF) {
		return f, errors.New("it has more than one YAML document")
	}
	return f, nil
}

func (f *file) sheet() (Sheet, error) {
	f.Font = strings.ToLower(f.Font)
	s := Sheet{
		Serif: f.Font == "serif", Base2: f.LogBase == "2", Marked: f.Markers, BlackAndWhite: f.BlackAndWhite,
		Labels: f.Labels, Solvers: map[string]Solver{},
	}
	if _, err := strconv.ParseFloat(f.FontSize, 64); err == nil {
		f.FontSize += "pt"
	}
	const inch = 72
	err := cmp.Or(
		setLength(&s.Width, "width", f.Width, 2*inch, 20*inch), setLength(&s.Height, "height", f.Height, 1.25*inch, 20*inch),
		setLength(&s.FontSize, "font_size", f.FontSize, 4, 24),
		checkChoice("font", f.Font, []string{"sans", "serif"}), checkChoice("log_base", f.LogBase, []string{"2", "10"}),
	)
	if err == nil && (s.Width > 0 && s.Width < 14*s.FontSize || s.Height > 0 && s.Height < 9*s.FontSize) {
		err = errors.New("font_size: type of that size leaves no room for the curves")
	}
	for _, kind := range slices.Sorted(maps.Keys(f.Labels)) {
		err = cmp.Or(err, checkChoice("labels", kind, Kinds))
	}
	for _, label := range slices.Sorted(maps.Keys(f.Solvers)) {
		own, mistake := f.Solvers[label].solver()
		if s.Solvers[label] = own; mistake != nil && err == nil {
			err = fmt.Errorf("solvers: %q: %w", label, mistake)
		}
	}
	return s, err
}

func (f solverFile) solver() (s Solver, err error) {
	f.Dash, f.Marker = strings.ToLower(f.Dash), strings.ToLower(f.Marker)
	s.Name, s.Marker = string(f.Name), f.Marker
	if k := slices.Index(dashNames, f.Dash); k >= 0 {
		s.Dashes = &dashes[k]
	}
	if name := cmp.Or(f.Colour, f.Color); name != "" {
		s.Colour, err = parseColour(strings.ToLower(name))
	}
	return s, cmp.Or(err, checkChoice("dash", f.Dash, dashNames), checkChoice("marker", f.Marker, append([]string{"none"}, Markers...)))
}

func checkChoice(key, value string, choices []string) error {
	if err := display.CheckChoice(value, choices); value != "" && err != nil {
		return fmt.Errorf("%s: %q: %w", key, value, err)
	}
	return nil
}

func parseColour(name string) (*color.NRGBA, error) {
	if k := slices.Index(colourNames, name); k >= 0 {
		return &colours[k], nil
	} else if name == "black" {
		return &black, nil
	}
	digits, marked := strings.CutPrefix(name, "#")
	rgb, err := hex.DecodeString(digits)
	if !marked || err != nil || len(rgb) != 3 {
		return nil, fmt.Errorf(`colour: %q: want black, %s, or a code such as #0072b2`, name, strings.Join(colourNames, ", "))
	}
	return &color.NRGBA{rgb[0], rgb[1], rgb[2], 0xff}, nil
}

// units gives points of 1/72 inch. A pt is TeX's, so that \the\columnwidth can be copied.
var units = map[string]float64{"in": 72, "cm": 72 / 2.54, "mm": 72 / 25.4, "pt": 72 / 72.27}

func setLength(points *float64, key, written string, least, most float64) error {
	if written == "" {
		return nil
	}
	cut := max(len(written)-2, 0)
	number, err := strconv.ParseFloat(strings.TrimSpace(written[:cut]), 64)
	*points = number * units[strings.ToLower(written[cut:])]
	if err != nil || !(*points >= 0.99*least && *points <= most) {
		return fmt.Errorf("%s: %q: want a length from %gpt to %gpt, in cm, mm, in or pt", key, written, least, most)
	}
	return nil
}
