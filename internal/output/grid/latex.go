package grid

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/optsweep/optsweep/internal/display"
)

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
		'†': `\dagger`, 'µ': `\mu`, '²': "^2", '³': "^3", '₂': "{}_2", '○': `\circ`, '●': `\bullet`,
		'Γ': `\Gamma`, 'Δ': `\Delta`, 'Θ': `\Theta`, 'Λ': `\Lambda`, 'Ξ': `\Xi`, 'Π': `\Pi`, 'Σ': `\Sigma`, 'Φ': `\Phi`,
		'Ψ': `\Psi`, 'Ω': `\Omega`,
	}
	for k, name := range strings.Fields(`\alpha \beta \gamma \delta \varepsilon \zeta \eta \theta \iota \kappa \lambda \mu
		\nu \xi o \pi \rho \varsigma \sigma \tau \upsilon \varphi \chi \psi \omega`) {
		symbols['α'+rune(k)] = name
	}
	return symbols
}()
