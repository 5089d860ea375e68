package answer

import (
	"math"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
	"github.com/optsweep/optsweep/kernels/problem"
)

func fitOf(t *testing.T, d problem.Definition, x ...float64) *Fit {
	t.Helper()
	model, err := d.Model(len(x))
	if err != nil {
		t.Fatal(err)
	}
	fit, err := NewFit(model, x)
	if err != nil {
		t.Fatal(err)
	}
	return fit
}

func TestStandardErrorsOfALine(t *testing.T) {
	// The line 1.5 + t leaves ±0.5, so s² = 1/2. The slope's variance is s²/Σ(t - mean)², and the level's s²·Σt²/(4·5).
	line := problem.Definition{
		Name: "line", Residuals: []string{"for i=1..4: y[i] - x[1] - x[2]*t[i]"}, Start: problem.Point{Repeat: []float64{0}},
		Data: map[string][]float64{"t": {0, 1, 2, 3}, "y": {2, 2, 3, 5}},
	}
	near := func(got, want float64) bool { return math.Abs(got-want) < 1e-12 }
	if fit := fitOf(t, line, 1.5, 1); !near(fit.StandardErrors[0], math.Sqrt(0.35)) || !near(fit.StandardErrors[1], math.Sqrt(0.1)) || fit.Freedom != 2 {
		t.Errorf("got %+v", fit)
	}
	redundant := line
	redundant.Residuals = []string{"for i=1..4: y[i] - x[1] - 1e9*x[3] - x[2]*t[i]"}
	if fit := fitOf(t, redundant, 1.5, 1, 0); !math.IsNaN(fit.StandardErrors[0]) || !math.IsNaN(fit.StandardErrors[2]) || !near(fit.StandardErrors[1], math.Sqrt(0.1)) {
		t.Errorf("with two levels, got %+v", fit)
	}
	// With the slope held at 0 the level is the mean, whose variance is 6/3/4.
	line.Upper = problem.Point{Repeat: []float64{9, 0}}
	for _, slope := range []float64{0, -1e-14} {
		if fit := fitOf(t, line, 3, slope); !fit.AtBound[1] || fit.AtBound[0] || !near(fit.StandardErrors[0], math.Sqrt(0.5)) {
			t.Errorf("at a bound, got %+v", fit)
		}
	}
}

func TestStandardErrorsAreNISTs(t *testing.T) {
	// Lanczos1 is left out, since its residuals at the printed solution are all rounding.
	models := map[string]string{
		"Bennett5": "b1*(b2+T)^(-1/b3)", "BoxBOD Misra1a": "b1*(1-exp(-b2*T))", "Chwirut1 Chwirut2": "exp(-b1*T)/(b2+b3*T)",
		"DanWood": "b1*T^b2", "Eckerle4": "b1/b2*exp(-0.5*((T-b3)/b2)^2)", "Kirby2": "(b1+b2*T+b3*T^2)/(1+b4*T+b5*T^2)",
		"ENSO":                 "b1 + b2*cos(pi*T/6) + b3*sin(pi*T/6) + b5*cos(2*pi*T/b4) + b6*sin(2*pi*T/b4) + b8*cos(2*pi*T/b7) + b9*sin(2*pi*T/b7)",
		"Gauss1 Gauss2 Gauss3": "b1*exp(-b2*T) + b3*exp(-(T-b4)^2/b5^2) + b6*exp(-(T-b7)^2/b8^2)",
		"Hahn1 Thurber":        "(b1+b2*T+b3*T^2+b4*T^3)/(1+b5*T+b6*T^2+b7*T^3)",
		"Lanczos2 Lanczos3":    "b1*exp(-b2*T) + b3*exp(-b4*T) + b5*exp(-b6*T)",
		"MGH09":                "b1*(T^2+T*b2)/(T^2+T*b3+b4)", "MGH10": "b1*exp(b2/(T+b3))", "MGH17": "b1 + b2*exp(-T*b4) + b3*exp(-T*b5)",
		"Misra1b": "b1*(1-(1+b2*T/2)^(-2))", "Misra1c": "b1*(1-(1+2*b2*T)^(-0.5))", "Misra1d": "b1*b2*T/(1+b2*T)",
		"Rat42": "b1/(1+exp(b2-b3*T))", "Rat43": "b1/(1+exp(b2-b3*T))^(1/b4)", "Roszman1": "b1 - b2*T - atan(b3/(T-b4))/pi",
	}
	columns := func(text, pattern string) (first, second []float64) {
		for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
			a, _ := strconv.ParseFloat(match[1], 64)
			b, _ := strconv.ParseFloat(match[2], 64)
			first, second = append(first, a), append(second, b)
		}
		return first, second
	}
	for names, model := range models {
		model = regexp.MustCompile(`b(\d)`).ReplaceAllString(strings.ReplaceAll(model, "T", "t[i]"), "x[$1]")
		for name := range strings.FieldsSeq(names) {
			content, err := os.ReadFile(testenv.Reference(t, "data/nist/"+name+".dat"))
			if err != nil {
				t.Fatal(err)
			}
			text := string(content)
			solution, certified := columns(text, `(?m)^ +b\d+ += +\S+ +\S+ +(\S+) +(\S+)`)
			y, times := columns(text[strings.LastIndex(text, "Data:"):], `\n +(\S+) +(\S+)`)
			fit := fitOf(t, problem.Definition{
				Name: name, Residuals: []string{"for i=1..rows: y[i] - (" + model + ")"}, Start: problem.Point{Repeat: solution},
				Data: map[string][]float64{"t": times, "y": y},
			}, solution...)
			for k, got := range fit.StandardErrors {
				if !(math.Abs(got/certified[k]-1) < 1e-7) {
					t.Errorf("%s: b%d has the error %.10e, and NIST gives %.10e", name, k+1, got, certified[k])
				}
			}
		}
	}
}
