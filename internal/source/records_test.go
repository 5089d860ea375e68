package source

import (
	"strings"
	"testing"
)

// indented is what Python's json.dump writes of a list of rows, with an indent.
const indented = `[
  {
    "problem": "p",
    "solver": "A",
    "time": 1.5,
    "message": "a \" and a } in text",
    "x": [
      NaN,
      null
    ],
    "counters": {},
    "status": "ok"
  },
  {
    "problem": "p", "solver": "B", "time": 2, "status": "failed"
  }
]
`

func TestJSONNeedNotHaveARowOnEachLine(t *testing.T) {
	for name, content := range map[string]string{
		"indented":         indented,
		"by Windows":       utf16(strings.ReplaceAll(indented, "\n", "\r\n")),
		"pandas's records": "[" + strings.Replace(strings.TrimSpace(plainJSON), "\n", ",", 1) + "]",
		"jq":               strings.NewReplacer("{", "{\n  ", ",", ",\n  ", "}", "\n}").Replace(plainJSON),
		"comments":         "// made by bench.py\n" + plainJSON + "# the end\n",
		"fenced":           "```json\n" + indented + "```\n",
	} {
		merged, jsonl, err := read(t, Request{}, content)
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if describe(merged) != plainRuns || strings.Count(jsonl, "\n") != 2 {
			t.Errorf("%s gave %s, and the export\n%s", name, describe(merged), jsonl)
		}
	}
}

func TestAMistakeInAListNamesTheLineOfItsRow(t *testing.T) {
	for content, want := range map[string]string{
		strings.Replace(indented, `"solver": "B", `, "", 1): `a.csv:14: there is no "solver"`,
		indented[:len(indented)-20]:                         "a.csv:14: want one whole JSON object",
		strings.Replace(indented, "},\n  {", "},\n7\n{", 1): "a.csv:14: want one whole JSON object",
	} {
		if _, _, err := read(t, Request{}, content); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAStartHasOneNameInBothFormsOfUnicode(t *testing.T) {
	merged, _, err := read(t, Request{}, "problem,start,solver,time,status\np,pr\u00e8s,A,1,ok\np,pre\u0300s,B,2,ok\n")
	if err != nil || strings.Count(describe(merged), "pr\u00e8s") != 2 {
		t.Errorf("got %v, %v", merged, err)
	}
}
