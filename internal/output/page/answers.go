package page

import (
	"encoding/base64"
	"fmt"
	"html"
	"strings"

	"github.com/optsweep/optsweep/internal/output/answer"
	drawing "github.com/optsweep/optsweep/internal/output/figure"
	"github.com/optsweep/optsweep/internal/output/grid"
)

// answersSection returns the HTML of the answers. A reader cannot change them, so they need no script.
func answersSection(answers []answer.Answer) (string, error) {
	if len(answers) == 0 {
		return "", nil
	}
	const variables, minima = 60, 10
	var b strings.Builder
	b.WriteString(`<section id="answers"><h2>Best points</h2>`)
	for _, a := range answers {
		fmt.Fprintf(&b, "<h3>%s</h3><p>%s</p>", html.EscapeString(a.Title()), html.EscapeString(a.Headline()))
		for _, note := range a.Notes {
			fmt.Fprintf(&b, `<p class="note">%s</p>`, html.EscapeString(note))
		}
		b.WriteString(`<div class="panels">`)
		writeTable(&b, a.Point(variables))
		writeTable(&b, a.Counts(minima))
		b.WriteString("</div>")
		if a.Fit != nil {
			if err := writeFigure(&b, drawing.Residuals(a.Fit.Residuals)); err != nil {
				return "", err
			}
		}
	}
	b.WriteString("</section>")
	return b.String(), nil
}

func writeTable(b *strings.Builder, g *grid.Grid) {
	if g == nil {
		return
	}
	b.WriteString(`<div><div class="scroll answer" tabindex="0"><table><thead><tr>`)
	for _, column := range g.Columns {
		fmt.Fprintf(b, `<th scope="col">%s</th>`, html.EscapeString(column.Heading))
	}
	b.WriteString("</tr></thead><tbody>")
	for _, row := range g.Rows {
		fmt.Fprintf(b, `<tr><th scope="row">%s</th>`, html.EscapeString(row[0].Text))
		for _, cell := range row[1:] {
			fmt.Fprintf(b, "<td>%s</td>", html.EscapeString(cell.Text))
		}
		b.WriteString("</tr>")
	}
	fmt.Fprintf(b, `</tbody></table></div><p class="note">%s</p></div>`, html.EscapeString(g.Note))
}

func writeFigure(b *strings.Builder, f *drawing.Figure) error {
	caption := html.EscapeString(f.Caption)
	fmt.Fprintf(b, `<figure class="chart"><img class="drawn" alt="%s" src="data:image/svg+xml;base64,`, caption)
	encoder := base64.NewEncoder(base64.StdEncoding, b)
	if err := f.Write(encoder, "svg"); err != nil {
		return err
	}
	if err := encoder.Close(); err != nil {
		return err
	}
	fmt.Fprintf(b, `"><figcaption>%s</figcaption></figure>`, caption)
	return nil
}
