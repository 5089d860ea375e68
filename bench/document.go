package main

import "strings"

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
