package compat

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// The sweep fills every optional key of the outputs, and the style has every key that a style file may.
var inputs = map[string]string{
	"sweep.yaml": `
problems:
  - {name: fit, variables: {a: {start: 1, upper: 1.5}}, residuals: "for i=1..3: a*i - i^2"}
  - {name: line, variables: {a: {start: 1}}, residuals: "for i=1..3: a*i - i^2", starts: [{uniform: [0, 1], count: 5}]}
  - {name: disc, n: 2, minimize: "x[1] + x[2]", subject_to: ["x[1]^2 + x[2]^2 <= 2"], start: 0, optimum: -2}
solvers: [interior-point, {method: lbfgsb, memory: [3, 5]}]
record: [x, multipliers, trace, diagnostics]
`,
	"style.yaml": `
{width: 8.4cm, height: 3in, font: serif, font_size: 8, log_base: 2, markers: true, black_and_white: true,
 labels: {performance: {x: a, y: b}, data: {}, size: {}, tolerance: {}, log-ratio: {}, convergence: {}, heat: {}, residuals: {}},
 solvers: {interior-point: {name: IP, colour: black, dash: dashed, marker: circle}, lbfgsb memory=3: {color: "#0072b2"}}}
`,
}

// TestOutputsForScripts holds the headings and keys of what the commands print for other programs to read.
func TestOutputsForScripts(t *testing.T) {
	if testing.Short() {
		t.Skip("runs a sweep")
	}
	f, dir := Facts{}, t.TempDir()
	for name, text := range inputs {
		Check(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666))
	}
	run := func(line string) string { return runProgram(t, dir, "coordinator", strings.Fields(line)...) }
	f.addJSON(t, "run --json", run("run sweep.yaml --out study --workers 1 --json"))
	f.addJSON(t, "report --print ranking", run("report study --print ranking --style style.yaml"))
	f.addJSON(t, "report --print jsonl", run("report study --print jsonl"))
	f.addJSON(t, "best --format jsonl", run("best study --format jsonl"))
	f.addHeadings("best --format csv", run("best study --format csv"))
	f.addHeadings("report --print csv", run("report study --print csv"))
	table, err := os.ReadFile(filepath.Join(dir, "study", "results.csv"))
	Check(t, err)
	f.addHeadings("results.csv", string(table))
	Keep(t, "outputs", f)
}

func (f Facts) addHeadings(what, table string) {
	header, _, _ := strings.Cut(table, "\n")
	for name := range strings.SplitSeq(header, ",") {
		f.Add("%s: column %s", what, name)
	}
}

// addJSON lists the paths and types of the values in JSON Lines.
func (f Facts) addJSON(t *testing.T, what, lines string) {
	for line := range strings.Lines(lines) {
		var value any
		Check(t, json.Unmarshal([]byte(line), &value))
		f.addValue(what+": ", value)
	}
}

func (f Facts) addValue(path string, value any) {
	switch value := value.(type) {
	case map[string]any:
		for key, member := range value {
			if last := path[strings.LastIndex(path, ".")+1:]; last == "counters" || last == "diagnostics" || last == "runs" || last == "solvers" {
				key = "*" // these keys depend on the solvers, and on how their runs went
			}
			f.addValue(path+"."+key, member)
		}
	case []any:
		f.Add("%s is a list", path)
		for _, item := range value {
			f.addValue(path+"[]", item)
		}
	default:
		if value != nil && value != "NaN" { // either stands for a number that this run lacks
			f.Add("%s is a %T", path, value)
		}
	}
}

func TestOutputsCheckCanFail(t *testing.T) {
	Judge(t, `{"f": 1, "minima": [{"n": 2}], "runs": {"cg": 3}}`, func(text string) Facts {
		f := Facts{}
		f.addJSON(t, "best", text)
		return f
	},
		Breaking(`"f"`, `"g"`), Breaking("1", `"1"`), Breaking(`"n"`, `"m"`), Breaking(`[{"n": 2}]`, `{"n": 2}`),
		Harmless(`"cg"`, `"bfgs"`), Harmless(`"n"`, `"m": 1, "n"`))
}
