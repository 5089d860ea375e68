package linesearch

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/kernels/option"
)

var update = flag.Bool("update", false, "rewrite the option tables of the manual")

const manualPath = "../../docs/reference/line-searches.md"

// The manual ends with this heading, under which the registry writes everything.
const optionsHeading = "\n## Options\n"

func optionTables() string {
	var b strings.Builder
	b.WriteString("\n<!-- Written by `go test ./kernels/linesearch -run Manual -update`. -->\n")
	for _, rule := range Rules() {
		fmt.Fprintf(&b, "\n### %s\n\n%s%s.\n\n", rule.Name, strings.ToUpper(rule.Summary[:1]), rule.Summary[1:])
		b.WriteString("| Option | Default | Values | Meaning |\n|---|---|---|---|\n")
		for _, spec := range rule.Options {
			fallback, doc := "", spec.Doc
			if spec.Required {
				fallback = "required"
			} else if spec.Default != nil {
				fallback = option.Format(spec.Default)
			}
			if only := spec.Only; only != nil {
				doc += fmt.Sprintf(" (only with `%s: %s`)", only.Name, option.Format(only.Value))
			}
			fmt.Fprintf(&b, "| `%s` | %s | %s | %s |\n", spec.Name, fallback, spec.Type.Want, doc)
		}
	}
	return b.String()
}

func TestManualMatchesTheRegistry(t *testing.T) {
	manual, err := os.ReadFile(manualPath)
	if err != nil {
		t.Fatal(err)
	}
	prose, tables, _ := strings.Cut(strings.ReplaceAll(string(manual), "\r\n", "\n"), optionsHeading)
	for _, rule := range Rules() {
		if !strings.Contains(prose, "`"+rule.Name+"`") {
			t.Errorf("the manual does not say what %s accepts", rule.Name)
		}
	}
	if *update {
		if err := os.WriteFile(manualPath, []byte(prose+optionsHeading+optionTables()), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if tables != optionTables() {
		t.Error("the option tables are out of date: run go test ./kernels/linesearch -run Manual -update")
	}
}
