// Package grid lays out a comparison's tables once, and writes them for the terminal, Markdown and LaTeX.
package grid

import (
	"bufio"
	"io"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
)

// Grid is a table of plain text.
type Grid struct {
	// Name is fit for a file, and Title for a heading. Note says what the cells mean.
	Name, Title, Note string
	Columns           []Column
	// Groups, if set, has a heading for each column, which neighbours may share, to stand above their own.
	Groups []string
	// Labels is the number of leading columns that name a row. They recur when a wide table is split.
	Labels int
	Rows   [][]Cell
}

// Column is a heading. Numbers align to the right.
type Column struct {
	Heading string
	Numeric bool
}

// Cell is one entry.
type Cell struct {
	Text string
	Bold bool
}

func (g *Grid) addColumns(numeric bool, headings ...string) {
	for _, heading := range headings {
		g.Columns = append(g.Columns, Column{heading, numeric})
	}
}

func cells(texts ...string) []Cell {
	row := make([]Cell, len(texts))
	for k, text := range texts {
		row[k].Text = text
	}
	return row
}

func (g *Grid) header() []Cell {
	row := make([]Cell, len(g.Columns))
	for k, column := range g.Columns {
		row[k].Text = column.Heading
	}
	return row
}

// WriteText writes the table and its note for a terminal.
func (g *Grid) WriteText(w io.Writer) error {
	alignments := make([]string, len(g.Columns))
	for k, column := range g.Columns {
		if column.Numeric {
			alignments[k] = ">"
		}
	}
	table, texts := display.NewTable(alignments...), make([]string, len(g.Columns))
	for _, row := range append([][]Cell{g.header()}, g.Rows...) {
		for k, cell := range row {
			texts[k] = cell.Text
		}
		table.Add(texts...)
	}
	if err := table.Flush(w); err != nil {
		return err
	}
	_, err := io.WriteString(w, "\n"+display.Wrap("", display.Clean(g.Note)))
	return err
}

// WriteMarkdown writes the table and its note as GitHub reads them.
func (g *Grid) WriteMarkdown(w io.Writer) error {
	out := bufio.NewWriter(w) // keeps its first error for Flush
	put := func(text string) { _, _ = out.WriteString(text) }
	line := func(row []Cell) {
		for _, cell := range row {
			if cell.Bold {
				put("| **" + Markdown(cell.Text) + "** ")
			} else {
				put("| " + Markdown(cell.Text) + " ")
			}
		}
		put("|\n")
	}
	header := g.header()
	for k, group := range g.Groups {
		header[k].Text = strings.TrimSpace(group + " " + header[k].Text)
	}
	line(header)
	for _, column := range g.Columns {
		if column.Numeric {
			put("|--:")
		} else {
			put("|---")
		}
	}
	put("|\n")
	for _, row := range g.Rows {
		line(row)
	}
	put("\n" + MarkdownParagraph(g.Note))
	return out.Flush()
}

// Markdown keeps text from being read as markup.
func Markdown(text string) string {
	const special = "\\`*_[]<>|&~$"
	if text = display.Clean(text); !strings.ContainsAny(text, special) {
		return text
	}
	var b strings.Builder
	for k := range len(text) {
		insideWord := text[k] == '_' && k > 0 && k+1 < len(text) && alphanumeric(text[k-1]) && alphanumeric(text[k+1])
		if strings.IndexByte(special, text[k]) >= 0 && !insideWord {
			b.WriteByte('\\')
		}
		b.WriteByte(text[k])
	}
	return b.String()
}

// blockMark matches what would make a line a heading, an item of a list or a rule.
var blockMark = display.Pattern(`(?m)^(\d+[.)]( |$)|[#+=-])`)

// MarkdownParagraph is Markdown for prose, which it wraps. Any word may then begin a line, where more is markup.
func MarkdownParagraph(text string) string {
	return blockMark().ReplaceAllStringFunc(display.Wrap("", Markdown(text)), func(mark string) string {
		digits := strings.IndexAny(mark, ".)#+=-")
		return mark[:digits] + `\` + mark[digits:]
	})
}

func alphanumeric(c byte) bool { return c >= '0' && c <= '9' || c|0x20 >= 'a' && c|0x20 <= 'z' }
