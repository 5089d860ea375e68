package grid

import (
	"bufio"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/optsweep/optsweep/internal/display"
)

const (
	// A table of more rows than pageRows may break across pages.
	pageRows = 40
	// pageWidth is about how many characters of small type fit across a page, and gutter how many lie between columns.
	pageWidth, gutter = 110, 3
)

// WriteLaTeX writes the table for \input, with its note as a comment. It needs booktabs, and longtable when it is long.
// A table too wide for a page becomes several.
func (g *Grid) WriteLaTeX(w io.Writer) error {
	out := bufio.NewWriter(w) // keeps its first error for Flush
	put := func(text string) { _, _ = out.WriteString(text) }
	environment, endOfHead := "tabular", ""
	if len(g.Rows) > pageRows {
		environment, endOfHead = "longtable", "\\endhead\n"
	}
	put(display.Wrap("% ", LaTeX(g.Title+". "+g.Note)))
	for part, columns := range g.split() {
		line := func(row []Cell) {
			for j, k := range columns {
				text := LaTeX(row[k].Text)
				if row[k].Bold {
					text = `\textbf{` + text + "}"
				}
				if j > 0 {
					put(" & ")
				}
				put(text)
			}
			put(" \\\\\n")
		}
		if part > 0 {
			put("\\par\\medskip\n")
		}
		put(`\begin{` + environment + "}{")
		for _, k := range columns {
			if g.Columns[k].Numeric {
				put("r")
			} else {
				put("l")
			}
		}
		put("}\n\\toprule\n")
		line(g.header())
		put("\\midrule\n" + endOfHead)
		for _, row := range g.Rows {
			line(row)
		}
		put("\\bottomrule\n\\end{" + environment + "}\n")
	}
	return out.Flush()
}

// split deals the columns into parts that fit a page, each with the labels in front.
func (g *Grid) split() (parts [][]int) {
	var labels []int
	var labelWidth, used int
	for k, column := range g.Columns {
		width := utf8.RuneCountInString(column.Heading)
		for _, row := range g.Rows {
			width = max(width, utf8.RuneCountInString(row[k].Text))
		}
		if width += gutter; k < g.Labels {
			labels, labelWidth = append(labels, k), labelWidth+width
			continue
		}
		if len(parts) == 0 || used+width > pageWidth {
			parts, used = append(parts, labels[:len(labels):len(labels)]), labelWidth
		}
		parts[len(parts)-1], used = append(parts[len(parts)-1], k), used+width
	}
	return parts
}

// LaTeX writes text in ASCII, such that pdflatex prints it as it is with no package. A character that its fonts lack
// becomes its code, as in U+4E2D.
func LaTeX(text string) string {
	plain := func(r rune) bool { return r >= ' ' && r < 0x7f && latexASCII[r] == "" }
	if !strings.ContainsFunc(text, func(r rune) bool { return !plain(r) }) && !strings.Contains(text, "--") {
		return text
	}
	var pieces []string
	for _, r := range norm.NFD.String(display.Clean(text)) {
		last := len(pieces) - 1
		switch accent := latexAccents[r]; {
		case r == '-' && last >= 0 && pieces[last] == "-":
			pieces[last], pieces = "-{}", append(pieces, "-") // or they would join into a dash
		case plain(r):
			pieces = append(pieces, string(r))
		case r < utf8.RuneSelf:
			pieces = append(pieces, latexASCII[r])
		case accent != "" && last >= 0 && len(pieces[last]) == 1:
			pieces[last] = accent + "{" + pieces[last] + "}"
		case latexText[r] != "":
			pieces = append(pieces, latexText[r])
		case latexMaths[r] != "":
			pieces = append(pieces, `\ensuremath{`+latexMaths[r]+"}")
		default:
			pieces = append(pieces, fmt.Sprintf("{[U+%04X]}", r))
		}
	}
	return strings.Join(pieces, "")
}

// A bracket or star at the start of a row would be taken as an argument of the \\ before it.
var latexASCII = [utf8.RuneSelf]string{
	'#': `\#`, '$': `\$`, '%': `\%`, '&': `\&`, '_': `\_`, '{': `\{`, '}': `\}`, '[': "{[}", ']': "{]}", '*': "{*}",
	'\\': `\textbackslash{}`, '^': `\textasciicircum{}`, '~': `\textasciitilde{}`, '<': `\textless{}`, '>': `\textgreater{}`,
	'|': `\textbar{}`, '"': `\texttt{\char34}`, '`': "{`}",
}

var latexAccents = map[rune]string{
	0x300: "\\`", 0x301: `\'`, 0x302: `\^`, 0x303: `\~`, 0x304: `\=`, 0x306: `\u`, 0x307: `\.`, 0x308: `\"`,
	0x30a: `\r`, 0x30b: `\H`, 0x30c: `\v`, 0x327: `\c`,
}

var latexText = map[rune]string{
	'ß': `\ss{}`, 'æ': `\ae{}`, 'Æ': `\AE{}`, 'œ': `\oe{}`, 'Œ': `\OE{}`, 'ø': `\o{}`, 'Ø': `\O{}`, 'ł': `\l{}`, 'Ł': `\L{}`,
	'ı': `\i{}`, '–': "{--}", '—': "{---}", '‘': "{`}", '’': "{'}", '“': "{``}", '”': "{''}", '…': `\dots{}`, '\u00a0': "~",
}

var latexMaths = func() map[rune]string {
	symbols := map[rune]string{
		'·': `\cdot`, '×': `\times`, '±': `\pm`, '−': "-", '≤': `\leq`, '≥': `\geq`, '∞': `\infty`, '∇': `\nabla`,
		'†': `\dagger`, 'µ': `\mu`, '²': "^2", '³': "^3",
		'Γ': `\Gamma`, 'Δ': `\Delta`, 'Θ': `\Theta`, 'Λ': `\Lambda`, 'Ξ': `\Xi`, 'Π': `\Pi`, 'Σ': `\Sigma`, 'Φ': `\Phi`,
		'Ψ': `\Psi`, 'Ω': `\Omega`,
	}
	for k, name := range strings.Fields(`\alpha \beta \gamma \delta \varepsilon \zeta \eta \theta \iota \kappa \lambda \mu
		\nu \xi o \pi \rho \varsigma \sigma \tau \upsilon \varphi \chi \psi \omega`) {
		symbols['α'+rune(k)] = name
	}
	return symbols
}()
