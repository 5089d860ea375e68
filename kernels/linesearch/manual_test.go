package linesearch

import (
	"flag"
	"os"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv/optiontable"
)

var update = flag.Bool("update", false, "rewrite the option tables of the manual")

const manualPath = "../../docs/reference/line-searches.md"

// The manual ends with this heading, under which the registry writes everything.
const optionsHeading = "\n## Options\n"

func optionTables() string {
	var rows []optiontable.Row
	var names []string
	for _, rule := range Rules() {
		rows = optiontable.Add(rows, rule.Name, rule.Options)
		names = append(names, rule.Name)
	}
	return "\n<!-- Written by `go test ./kernels/linesearch -run Manual -update`. -->\n" + optiontable.Markdown(rows, names)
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
