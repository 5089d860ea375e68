package grid

import (
	"bufio"
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/optsweep/optsweep/internal/display"
)

// A table of more lines than pageLines may break across pages.
const pageLines = 40

// Widths are in ems. A page of A4 with margins of 2 cm has 52 of small type.
const (
	pageWidth = 50
	// labelsWidth is the most that a row's labels take together, and cellWidth the most for any other column.
	labelsWidth, cellWidth = 24, 11
	// A word is never wider than unbroken without a place to break.
	unbroken = 5
)

// WriteLaTeX writes the table for \input, with its note as a comment. It needs booktabs, and longtable when it is long.
// Long labels are set on several lines, and a table too wide for a page becomes several.
func (g *Grid) WriteLaTeX(w io.Writer) error {
	out := bufio.NewWriter(w) // keeps its first error for Flush
	put := func(text string) { _, _ = out.WriteString(text) }
	widths := g.widths()
	environment, endOfHead := "tabular", ""
	if g.lines(widths) > pageLines {
		environment, endOfHead = "longtable", "\\endhead\n"
	}
	put(display.Wrap("% ", LaTeX(g.Title+". "+g.Note)))
	if g.Groups != nil {
		put(fmt.Sprintf("\\begingroup\\setlength{\\tabcolsep}{%gem}%%\n", g.gutter()/2))
	}
	for part, columns := range g.split(widths) {
		line := func(row []Cell, baseline string) {
			for j, k := range columns {
				if j > 0 {
					put(" & ")
				}
				put(latexCell(row[k], g.Columns[k], widths[k], baseline))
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
		put(g.latexGroups(columns, widths))
		line(g.header(), "b")
		put("\\midrule\n" + endOfHead)
		for _, row := range g.Rows {
			line(row, "t")
		}
		put("\\bottomrule\n\\end{" + environment + "}\n")
	}
	if g.Groups != nil {
		put("\\endgroup\n")
	}
	return out.Flush()
}

// gutter returns the room between two columns. Groups have many narrow ones, which are set closer.
func (g *Grid) gutter() float64 {
	if g.Groups != nil {
		return 0.7
	}
	return 1.4
}

// latexGroups returns the row of headings above some of the columns, with a rule under each.
func (g *Grid) latexGroups(columns []int, widths []float64) string {
	if g.Groups == nil {
		return ""
	}
	var headings []string
	var rules string
	for first, end := 0, 0; first < len(columns); first = end {
		group, width := g.Groups[columns[first]], -g.gutter()
		for ; end < len(columns) && g.Groups[columns[end]] == group; end++ {
			width += widths[columns[end]] + g.gutter()
		}
		headings = append(headings, fmt.Sprintf(`\multicolumn{%d}{c}{%s}`, end-first, latexCell(Cell{Text: group}, Column{}, width, "b")))
		if group != "" {
			rules += fmt.Sprintf(`\cmidrule(lr){%d-%d}`, first+1, end)
		}
	}
	return strings.Join(headings, " & ") + " \\\\\n" + rules + "\n"
}

func latexCell(cell Cell, column Column, width float64, baseline string) string {
	wraps := textWidth(cell.Text) > width
	text := LaTeX(cell.Text)
	if wraps {
		text = breakable(cell.Text)
	}
	if cell.Bold {
		text = `\textbf{` + text + "}"
	}
	if !wraps {
		return text
	}
	ragged := `\raggedright`
	if column.Numeric {
		ragged = `\raggedleft`
	}
	return fmt.Sprintf(`\parbox[%s]{%.1fem}{%s\strut{}%s\strut}`, baseline, width, ragged, text)
}

// LaTeXParagraph is LaTeX for prose, in which a very long name may break across lines.
func LaTeXParagraph(text string) string {
	words := strings.Split(text, " ")
	for k, word := range words {
		words[k] = LaTeX(word)
		if textWidth(word) > cellWidth {
			words[k] = breakable(word)
		}
	}
	return strings.Join(words, " ")
}

// breakable lets a line break after punctuation, and less willingly within a long word.
func breakable(text string) string {
	var b strings.Builder
	start, runes := 0, []rune(text)
	for k, r := range runes {
		piece := string(runes[start : k+1])
		switch {
		case k+1 == len(runes), r == ' ':
			b.WriteString(LaTeX(piece))
		case unicode.Is(unicode.Mn, runes[k+1]): // an accent stays with its letter
			continue
		case strings.ContainsRune("_,;/+", r):
			b.WriteString(LaTeX(piece) + `\allowbreak{}`)
		case textWidth(piece) > unbroken:
			b.WriteString(LaTeX(piece) + `\penalty900{}`)
		default:
			continue
		}
		start = k + 1
	}
	return b.String()
}

// textWidth estimates the width of text in Computer Modern, erring on the wide side.
func textWidth(text string) (ems float64) {
	for _, r := range text {
		switch {
		case strings.ContainsRune(" .,:;-ijlft()[]'", r):
			ems += 0.35
		case unicode.IsUpper(r), strings.ContainsRune("mw=+%&#<>@", r):
			ems += 0.85
		case r >= 0x250 && latexText[r] == "" && latexMaths[r] == "" && latexAccents[r] == "": // it becomes its code
			ems += 5
		default:
			ems += 0.53
		}
	}
	return ems
}

// widths returns the room of each column. The widest labels give way until all fit.
func (g *Grid) widths() []float64 {
	widths := make([]float64, len(g.Columns))
	for k, column := range g.Columns {
		widths[k] = textWidth(column.Heading)
		for _, row := range g.Rows {
			widths[k] = max(widths[k], textWidth(row[k].Text))
		}
		if k >= g.Labels {
			widths[k] = min(widths[k], cellWidth)
		}
	}
	for most := float64(labelsWidth); most > unbroken; most-- {
		total := 0.0
		for k := range g.Labels {
			widths[k] = min(widths[k], most)
			total += widths[k]
		}
		if total <= labelsWidth {
			break
		}
	}
	return widths
}

// lines estimates how many lines the rows take.
func (g *Grid) lines(widths []float64) (total int) {
	for _, row := range g.Rows[:min(len(g.Rows), pageLines+1)] {
		tallest := 1
		for k, cell := range row {
			if width := textWidth(cell.Text); width > widths[k] {
				tallest = max(tallest, int(width/widths[k])+1)
			}
		}
		total += tallest
	}
	return total
}

// split deals the columns into parts that fit a page, each with the labels in front.
func (g *Grid) split(widths []float64) (parts [][]int) {
	var labels []int
	var labelWidth, used float64
	for k, width := range widths {
		width += g.gutter()
		if k < g.Labels {
			labels, labelWidth = append(labels, k), labelWidth+width
			continue
		}
		// A group is not split, so its first column asks for the room of all.
		needed, continues := width, g.Groups != nil && g.Groups[k-1] == g.Groups[k]
		for next := k + 1; next < len(g.Groups) && g.Groups[next] == g.Groups[k]; next++ {
			needed += widths[next] + g.gutter()
		}
		if len(parts) == 0 || !continues && used+needed > pageWidth {
			parts, used = append(parts, labels[:len(labels):len(labels)]), labelWidth
		}
		parts[len(parts)-1], used = append(parts[len(parts)-1], k), used+width
	}
	return parts
}
