package datafile

import (
	"strings"

	"github.com/optsweep/optsweep/internal/display"
)

// otherComment matches the comments that editors allow in JSON, and the fences of Markdown.
var otherComment = display.Pattern("(?m)^[ \t]*(// |```).*$")

// CleanYAML removes what comes along when YAML or JSON is pasted from a web page or an editor. Lines keep their numbers.
func CleanYAML(text string) string {
	text = strings.ReplaceAll(text, "\u00a0", " ")
	if strings.Contains(text, "//") || strings.Contains(text, "```") {
		text = otherComment().ReplaceAllString(text, "")
	}
	return text
}
