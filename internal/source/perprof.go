package source

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/goccy/go-yaml"

	"github.com/optsweep/optsweep/internal/datafile"
	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/report"
)

// perprofStart matches the beginning of a file of perprof-py: a header, a line with the name, or a first row.
var perprofStart = display.Pattern(`^[\s\x{feff}]*(---[ \t]*[\r\n]\s*(\w+[ \t]*:|---)|#Name[ \t]|[^\s,;#]+[ \t]+(c[ \t]+[\d.][\d.eE+-]*|d([ \t]+\S+)?)(\s|$))`)

func isPerprof(head []byte) bool {
	ascii := strings.ToValidUTF8(strings.ReplaceAll(string(head), "\x00", ""), "") // of UTF-16 too
	return perprofStart().MatchString(ascii)
}

// perprofHeader holds the options that a file may set. Its columns count from 1.
type perprofHeader struct {
	Name       any      `yaml:"algname"`
	Success    any      `yaml:"success"`
	FreeFormat bool     `yaml:"free_format"`
	MinTime    any      `yaml:"mintime"`
	MaxTime    any      `yaml:"maxtime"`
	Subset     []string `yaml:"subset"`
	Problem    int      `yaml:"col_name"`
	Exit       int      `yaml:"col_exit"`
	Cost       int      `yaml:"col_time"`
	F          int      `yaml:"col_fval"`
	Primal     int      `yaml:"col_primal"`
	Dual       int      `yaml:"col_dual"`

	successes        []string
	minCost, maxCost float64
}

// readPerprof reads one solver's results in the format of perprof-py.
func (m *merger) readPerprof(content io.Reader) error {
	text, err := datafile.ReadText(m.path, content, datafile.MaxBytes)
	if err != nil {
		return err
	}
	header, body, err := m.cutPerprofHeader(text)
	if err != nil {
		return err
	}
	number, runs := strings.Count(text[:len(text)-len(body)], "\n"), 0
	for line := range strings.Lines(body) {
		number++
		words := strings.Fields(line)
		if len(words) > 1 && words[0] == "#Name" {
			header.Name = words[1]
		}
		if len(words) == 0 || words[0] == "#" || words[0] == "#Name" {
			continue
		}
		run, err := header.run(words)
		if err != nil {
			return m.mistake(number, "%v", err)
		}
		if !chosen(header.Subset, run.Problem) {
			continue
		}
		runs++
		if err := m.add(number, run, m.appendRun); err != nil {
			return err
		}
	}
	if runs == 0 {
		return m.mistake(0, "it has no rows such as: problem c 1.5")
	}
	m.addColumn(unnamedCost)
	return nil
}

func (m *merger) cutPerprofHeader(text string) (h *perprofHeader, body string, err error) {
	name, _, _ := strings.Cut(filepath.Base(m.path), ".")
	h, body = &perprofHeader{Name: name, Success: "c", MinTime: 0, MaxTime: math.Inf(1), Problem: 1, Exit: 2, Cost: 3}, text
	if rest, hasHeader := strings.CutPrefix(strings.TrimLeft(text, " \t\n"), "---"); hasHeader {
		options, after, closed := strings.Cut(rest, "\n---")
		const longest = 1 << 16
		if !closed || len(options) > longest {
			return nil, "", m.mistake(1, "the header has no line --- to end it")
		}
		if strings.TrimSpace(options) != "" {
			if err := yaml.UnmarshalWithOptions([]byte(options), h, yaml.DisallowUnknownField()); err != nil {
				return nil, "", m.mistake(0, "its header: %s", yaml.FormatError(err, false, false))
			}
		}
		body = after
	}
	if list, isList := h.Success.([]any); isList {
		for _, word := range list {
			h.successes = append(h.successes, fmt.Sprint(word))
		}
	} else {
		h.successes = strings.FieldsFunc(fmt.Sprint(h.Success), func(r rune) bool { return r == ',' || r == ' ' })
	}
	if len(m.Success) > 0 {
		h.successes, h.FreeFormat = m.Success, true
	}
	var minErr, maxErr error
	h.minCost, minErr = strconv.ParseFloat(fmt.Sprint(h.MinTime), 64)
	h.maxCost, maxErr = strconv.ParseFloat(fmt.Sprint(h.MaxTime), 64)
	if cmp.Or(minErr, maxErr) != nil || min(h.Problem, h.Exit, h.Cost) < 1 {
		return nil, "", m.mistake(0, "its header: mintime and maxtime must be numbers, and columns count from 1")
	}
	return h, body, nil
}

func (h *perprofHeader) run(words []string) (report.Run, error) {
	if len(words) < max(h.Problem, h.Exit) {
		return report.Run{}, fmt.Errorf("want a problem, how the run ended and its cost, and not %.60q", strings.Join(words, " "))
	}
	exit := words[h.Exit-1]
	run := report.Run{
		Instance: report.Instance{Problem: words[h.Problem-1], Start: standardStart},
		Solver:   fmt.Sprint(h.Name), Status: "failed", Figures: map[string]float64{},
	}
	if !slices.Contains(h.successes, exit) {
		if !h.FreeFormat && exit != "d" {
			return run, fmt.Errorf("the run ended with %.40q: want d or %s, or free_format: True in the header, or --success", exit, some(h.successes))
		}
		return run, nil
	}
	for _, field := range []struct {
		name   string
		column int
	}{{unnamedCost, h.Cost}, {"f", h.F}, {"constraint_norm", h.Primal}, {"gradient_norm", h.Dual}} {
		if field.column > len(words) {
			return run, fmt.Errorf("there is no column %d, for the %s", field.column, field.name)
		} else if field.column < 1 {
			continue
		}
		value, err := strconv.ParseFloat(words[field.column-1], 64)
		if err != nil {
			return run, fmt.Errorf("the %s, %.40q, is not a number with a decimal point and no thousands separators", field.name, words[field.column-1])
		}
		run.Figures[field.name] = value
	}
	run.Figures[unnamedCost] = max(run.Figures[unnamedCost], h.minCost)
	if run.Figures[unnamedCost] < h.maxCost {
		run.Status = report.Converged
	}
	return run, nil
}
