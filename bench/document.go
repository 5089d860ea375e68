package main

import (
	"slices"
	"strings"
)

const documentPath = "../docs/reference/performance.md"

// A document is Markdown in which the lines between <!-- table NAME --> and <!-- end --> are ours to write.
type document string

// block returns the text of a block, and what comes before and after it.
func (d document) block(name string) (before, text, after string) {
	opening, closing := "<!-- table "+name+" -->\n", "<!-- end -->"
	before, rest, opened := strings.Cut(string(d), opening)
	text, after, closed := strings.Cut(rest, closing)
	if !opened || !closed || strings.Contains(text, "<!--") {
		fail("%s needs these lines where the table belongs:\n%s%s", documentPath, opening, closing)
	}
	return before + opening, text, closing + after
}

func (d *document) set(name, text string) {
	before, _, after := d.block(name)
	*d = document(before + text + after)
}

// claim names the machine. All the tables of a document come from one, so only a whole run may change it.
func (d *document) claim(machine string, whole bool) {
	if _, old, _ := d.block("machine"); !whole && old != "" && old != machine {
		fail("the other tables were measured on\n\t%sand this is\n\t%sRun them all, or pass -write=false", old, machine)
	}
	d.set("machine", machine)
}

// record replaces a comparison's table, and its line of the summary.
func (d *document) record(c comparison, t *table) {
	d.set(c.name, t.String())
	if len(t.verdicts) == 0 {
		return
	}
	var columns [3][]string
	for _, v := range t.verdicts {
		for i, c := range v.cells() {
			columns[i] = append(columns[i], c.text)
		}
	}
	key := "`" + c.name + "`"
	line := markdownRow(key, c.title, strings.Join(columns[0], " / "), strings.Join(columns[1], " / "), strings.Join(columns[2], " / "))

	_, old, _ := d.block("summary")
	lines := slices.DeleteFunc(slices.Collect(strings.Lines(old)), func(l string) bool {
		return !strings.HasPrefix(l, "| `") || strings.HasPrefix(l, "| "+key)
	})
	lines = append(lines, line)
	place := func(l string) int { return strings.Index(string(*d), "<!-- table "+strings.Split(l, "`")[1]+" -->") }
	slices.SortFunc(lines, func(a, b string) int { return place(a) - place(b) })
	d.set("summary", markdownRow("Table", "Work", "Ratio", "Ratio, AVX2", "Aim")+"|---|---|---|---|---|\n"+strings.Join(lines, ""))
}
