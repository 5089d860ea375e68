package minimize_test

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/kernels/option"
)

var update = flag.Bool("update", false, "rewrite the registry's part of docs/reference/methods.md, and testdata/bits")

const manualMark = "<!-- The rest is written from the registry: go test ./kernels/minimize -run Manual -update -->\n"

func TestManualMatchesRegistry(t *testing.T) {
	const path = "../../docs/reference/methods.md"
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	head, tail, found := strings.Cut(strings.ReplaceAll(string(page), "\r\n", "\n"), manualMark)
	if !found {
		t.Fatalf("%s lacks the line %s", path, manualMark)
	}
	want := manual(t)
	if *update {
		if err := os.WriteFile(path, []byte(head+manualMark+want), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if tail != want {
		t.Error("docs/reference/methods.md is out of date: run go test ./kernels/minimize -run Manual -update")
	}
}

func manual(t *testing.T) string {
	var page strings.Builder
	family := ""
	for _, m := range minimize.Methods() {
		if m.Summary == "" || m.Formula == "" || m.Cost == "" || m.Advice == "" {
			t.Errorf("%s lacks its summary, formula, cost or advice", m.Name)
		}
		if m.Family != family {
			family = m.Family
			fmt.Fprintf(&page, "\n## %s\n", family)
		}
		fmt.Fprintf(&page, "\n### `%s`\n\n%s\n\n```text\n%s\n```\n\n%s\n\nCost: %s\n", m.Name, m.Summary, strings.TrimSpace(m.Formula), m.Advice, m.Cost)
		if len(m.Counters) > 0 {
			fmt.Fprintf(&page, "\nCounters: `%s`.\n", strings.Join(m.Counters, "`, `"))
		}
		if len(m.Options) > 0 {
			page.WriteString("\n| Option | Default | Values | Meaning |\n|---|---|---|---|\n")
		}
		for _, spec := range m.Options {
			fallback, meaning := "unset", spec.Doc
			if spec.Default != nil {
				fallback = "`" + option.Format(spec.Default) + "`"
			}
			if spec.Only != nil {
				meaning += fmt.Sprintf(" (only with `%s: %s`)", spec.Only.Name, option.Format(spec.Only.Value))
			}
			cell := strings.NewReplacer("|", `\|`).Replace
			fmt.Fprintf(&page, "| `%s` | %s | %s | %s |\n", spec.Name, fallback, cell(spec.Type.Want), cell(meaning))
		}
	}
	return page.String()
}
