package grid

import (
	"strings"
	"testing"

	"github.com/optsweep/optsweep/internal/display"
)

func TestANameThatBeginsALineStaysText(t *testing.T) {
	full := strings.Repeat("a", display.LineWidth)
	for text, want := range map[string]string{
		"# 7 solved":    `\# 7 solved`,
		"1. try solved": `1\. try solved`,
		"0.5 solved #1": "0.5 solved #1",
		full + " - b":   full + "\n\\- b",
		full + " ==":    full + "\n\\==",
	} {
		if got := MarkdownParagraph(text); got != want+"\n" {
			t.Errorf("%q became %q, want %q", text, got, want)
		}
	}
}
