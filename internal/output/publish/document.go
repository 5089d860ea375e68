package publish

import (
	"bytes"
	"fmt"
	"io"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/output/figure"
	"github.com/optsweep/optsweep/internal/output/grid"
	"github.com/optsweep/optsweep/report"
)

// summaryRows is the most rows of a table that a summary includes.
const summaryRows = 1000

// document is the summary: the verdict with every figure and table.
type document struct {
	figures []placed[*figure.Figure]
	tables  []placed[*grid.Grid]
}

// placed is a part of the report with its path, less the extension.
type placed[T any] struct {
	path string
	part T
}

func (d *document) writeMarkdown(w io.Writer, verdict report.Verdict) error {
	var b bytes.Buffer
	fmt.Fprintf(&b, "# Verdict\n\n%s", grid.MarkdownParagraph(verdict.Sentence))
	for _, warning := range verdict.Warnings {
		fmt.Fprintf(&b, "\n%s", grid.MarkdownParagraph(warning))
	}
	for _, f := range d.figures {
		fmt.Fprintf(&b, "\n![](%s.svg)\n\n%s", f.path, grid.MarkdownParagraph(f.part.Caption))
	}
	for _, t := range d.tables {
		if len(t.part.Rows) == 0 {
			continue
		}
		fmt.Fprintf(&b, "\n## %s\n\n", grid.Markdown(t.part.Title))
		if len(t.part.Rows) > summaryRows {
			fmt.Fprintf(&b, "Its %s rows are in [%s.md](%[2]s.md).\n", display.Count(len(t.part.Rows)), t.path)
		} else if err := t.part.WriteMarkdown(&b); err != nil {
			return err
		}
	}
	_, err := b.WriteTo(w)
	return err
}

func (d *document) writeLaTeX(w io.Writer, verdict report.Verdict) error {
	var b bytes.Buffer
	b.WriteString(`\documentclass{article}
\usepackage[a4paper,margin=2cm]{geometry}
\usepackage{booktabs,graphicx,longtable}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\begin{document}
\raggedright
\section*{Verdict}
`)
	for _, sentence := range append([]string{verdict.Sentence}, verdict.Warnings...) {
		fmt.Fprintf(&b, "%s\n\n", grid.LaTeXParagraph(sentence))
	}
	for _, f := range d.figures {
		fmt.Fprintf(&b, "\\begin{center}\n\\includegraphics{%s.pdf}\\\\*\n%s\n\\end{center}\n\n", f.path, grid.LaTeXParagraph(f.part.Caption))
	}
	for _, t := range d.tables {
		if len(t.part.Rows) == 0 {
			continue
		}
		fmt.Fprintf(&b, "\\section*{%s}\n", grid.LaTeX(t.part.Title))
		if len(t.part.Rows) > summaryRows {
			fmt.Fprintf(&b, "Its %s rows are in %s.tex.\n\n", display.Count(len(t.part.Rows)), grid.LaTeX(t.path))
		} else {
			fmt.Fprintf(&b, "%s\n\n\\nopagebreak{\\small\\input{%s.tex}}\n\n", grid.LaTeX(t.part.Note), t.path)
		}
	}
	b.WriteString("\\end{document}\n")
	_, err := b.WriteTo(w)
	return err
}
