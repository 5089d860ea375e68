package minimize_test

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv/optiontable"
	"github.com/optsweep/optsweep/kernels/minimize"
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

// manualWriter says each thing once: what methods of a family share stands after them, and the line search for all.
type manualWriter struct {
	strings.Builder
	described []optiontable.Row
}

func manual(t *testing.T) string {
	var families [][]minimize.Method
	var all []optiontable.Row
	for _, m := range minimize.Methods() {
		if m.Summary == "" || m.Formula == "" || m.Cost == "" || m.Advice == "" {
			t.Errorf("%s lacks its summary, formula, cost or advice", m.Name)
		}
		if len(families) == 0 || families[len(families)-1][0].Family != m.Family {
			families = append(families, nil)
		}
		families[len(families)-1] = append(families[len(families)-1], m)
		all = optiontable.Add(all, m.Name, m.Options)
	}
	var w manualWriter
	w.lineSearches(filter(all, isLineSearch))
	for _, family := range families {
		w.family(family)
	}
	return w.String()
}

// lineSearches leaves out the option's values, which have a page of their own.
func (w *manualWriter) lineSearches(rows []optiontable.Row) {
	w.WriteString("\n## The option `line_search`\n\nThese methods take any [line search](line-searches.md).\n")
	w.WriteString("\n| Methods | Default |\n|---|---|\n")
	for _, row := range rows {
		remark := strings.TrimPrefix(row.Meaning, "the line search")
		fmt.Fprintf(w, "| %s | %s%s |\n", optiontable.List(row.Owners), row.Defaults(), remark)
	}
}

func isLineSearch(row optiontable.Row) bool { return row.Name == "line_search" }

func filter[T any](items []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !keep(item) })
}

func namesOf(methods []minimize.Method) (names []string) {
	for _, m := range methods {
		names = append(names, m.Name)
	}
	return names
}

// sentences splits a text after each full stop, and ends each part with a space.
func sentences(text string) []string {
	parts := strings.SplitAfter(text+" ", ". ")
	return filter(parts, func(part string) bool { return part != "" })
}

func counters(m minimize.Method) string {
	if len(m.Counters) == 0 {
		return ""
	}
	return "Counters: " + optiontable.List(m.Counters) + "."
}

// sayers returns the methods whose advice or counters have this sentence.
func sayers(family []minimize.Method, sentence string) []string {
	return namesOf(filter(family, func(m minimize.Method) bool {
		return slices.Contains(sentences(m.Advice+" "+counters(m)), sentence)
	}))
}

func (w *manualWriter) family(family []minimize.Method) {
	var rows []optiontable.Row
	for _, m := range family {
		rows = optiontable.Add(rows, m.Name, m.Options)
	}
	rows = slices.DeleteFunc(rows, isLineSearch)
	shared := filter(rows, func(row optiontable.Row) bool { return len(row.Owners) > 1 })

	fmt.Fprintf(w, "\n## %s\n", family[0].Family)
	for _, m := range family {
		w.method(m, family)
		w.options(filter(rows, func(row optiontable.Row) bool { return slices.Equal(row.Owners, []string{m.Name}) }), []string{m.Name})
		if slices.ContainsFunc(shared, func(row optiontable.Row) bool { return slices.Contains(row.Owners, m.Name) }) {
			fmt.Fprintf(w, "\nSee also the [shared options](#%s-in-common).\n", strings.ToLower(strings.ReplaceAll(m.Family, " ", "-")))
		}
	}
	if notes := sharedNotes(family); notes != "" || len(shared) > 0 {
		fmt.Fprintf(w, "\n### %s: in common\n%s", family[0].Family, notes)
		w.options(shared, namesOf(family))
	}
}

func (w *manualWriter) method(m minimize.Method, family []minimize.Method) {
	fmt.Fprintf(w, "\n### `%s`\n\n%s\n\n```text\n%s\n```\n", m.Name, m.Summary, strings.TrimSpace(m.Formula))
	for _, paragraph := range []string{m.Advice, "Cost: " + m.Cost, counters(m)} {
		own := filter(sentences(paragraph), func(sentence string) bool { return len(sayers(family, sentence)) < 2 })
		if text := strings.TrimSpace(strings.Join(own, "")); text != "" {
			fmt.Fprintf(w, "\n%s\n", text)
		}
	}
}

// sharedNotes lists the sentences that several methods of a family have, with one item for each set of methods.
func sharedNotes(family []minimize.Method) string {
	var groups []string
	notes := map[string]string{}
	for _, m := range family {
		for _, sentence := range sentences(m.Advice + " " + counters(m)) {
			names := sayers(family, sentence)
			if len(names) < 2 || names[0] != m.Name {
				continue
			}
			group := optiontable.Among(names, namesOf(family))
			if notes[group] == "" {
				groups = append(groups, group)
			}
			notes[group] += sentence
		}
	}
	if len(groups) == 0 {
		return ""
	}
	list := "\n"
	for _, group := range groups {
		list += fmt.Sprintf("- **For %s.** %s\n", group, strings.TrimSpace(notes[group]))
	}
	return list
}

// options writes a table, in which an option that an earlier family has too refers back to it.
func (w *manualWriter) options(rows []optiontable.Row, group []string) {
	for i, row := range rows {
		if at := slices.IndexFunc(w.described, row.Same); at >= 0 {
			rows[i].Meaning = fmt.Sprintf("as for [`%s`](#%[1]s)", w.described[at].Owners[0])
		} else {
			w.described = append(w.described, row)
		}
	}
	w.WriteString(optiontable.Markdown(rows, group))
}
