package page

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"fmt"
	"html"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/optsweep/optsweep/internal/version"
)

//go:embed assets
var assets embed.FS

var (
	styleSheets   = []string{"page.css", "figures.css", "print.css"}
	sharedScripts = []string{
		"dom.js", "format.js", "study.js", "profiles.js", "bootstrap.js", "chart.js", "profile_figure.js", "standings.js",
		"pairs.js", "minima.js", "sizes.js", "runs.js", "one_run.js", "provenance.js", "view.js",
	}
	reportPage = sync.OnceValue(func() document { return newDocument("report", "") })
	livePage   = sync.OnceValue(func() document { return newDocument("live", "; connect-src 'self'") })
)

// document is a page with its style and its script in line, and a policy that lets those two run and nothing else.
type document struct {
	// text still has the blanks for content. They are few, and all in plain HTML text.
	text, policy string
}

// content is what a page says before its script has run, or where scripts cannot.
type content struct {
	Title, Verdict string
	Warnings       []string
	// Answers is a whole section, as HTML.
	Answers string
}

func newDocument(name, allowed string) document {
	style := join(styleSheets...)
	script := "\"use strict\";\n" + join(slices.Concat(sharedScripts, []string{name + ".js"})...)
	policy := fmt.Sprintf("default-src 'none'; script-src %s; style-src %s; img-src data:; base-uri 'none'; form-action 'none'; "+
		"require-trusted-types-for 'script'%s", hashSource(script), hashSource(style), allowed)
	return document{policy: policy, text: strings.NewReplacer(
		"{{policy}}", policy, "{{style}}", style, "{{script}}", script, "{{study}}", join("study.html"),
		"{{version}}", html.EscapeString(version.String()),
	).Replace(join("head.html", name+".html"))}
}

// join reads assets. A browser hashes a script after turning its line ends into "\n", whatever a checkout made them.
func join(names ...string) string {
	var all []byte
	for _, name := range names {
		text, err := assets.ReadFile("assets/" + name)
		if err != nil {
			panic(err) // the names are constants
		}
		all = append(all, bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))...)
	}
	return string(all)
}

func hashSource(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

// write fills in the page. It calls results only for a page that carries them.
func (d document) write(w io.Writer, c content, results func(io.Writer) error) error {
	var warnings strings.Builder
	for _, warning := range c.Warnings {
		fmt.Fprintf(&warnings, `<p class="warning">%s</p>`, html.EscapeString(warning))
	}
	answersLink := ""
	if c.Answers != "" {
		answersLink = `<a href="#answers">Best points</a>`
	}
	before, after, carries := strings.Cut(d.text, "{{results}}")
	blanks := strings.NewReplacer(
		"{{title}}", html.EscapeString(c.Title), "{{verdict}}", html.EscapeString(c.Verdict), "{{warnings}}", warnings.String(),
		"{{answers}}", c.Answers, "{{answersLink}}", answersLink)
	if _, err := io.WriteString(w, blanks.Replace(before)); err != nil || !carries {
		return err
	}
	if err := results(w); err != nil {
		return err
	}
	_, err := io.WriteString(w, after)
	return err
}
