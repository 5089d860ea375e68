package decode

import (
	"regexp"
	"slices"
	"strings"
)

// Header is what a file tells without being run.
type Header struct {
	// Name is that on the NAME card, and Class the classification in the comments, such as SUR2-AN-V-0.
	Name, Class string
	Parameters  []Parameter
}

// Parameter is a value that the user may replace: a card marked $-PARAMETER.
type Parameter struct {
	Name    string
	Integer bool
	Default float64
	// Suggested holds the default and the values of the copies of the card that are commented out, in rising order.
	Suggested []float64
}

var classification = regexp.MustCompile(`classification +([A-Z]{3,}[0-9]?-\S+)`)

// ReadHeader returns the header of text, and its cards without the comments, which Decode takes for the same problem.
// It leaves mistakes for Decode to find.
func ReadHeader(text string) (h Header, cards []byte) {
	suggested := map[string][]float64{}
	cards = make([]byte, 0, len(text))
	for s := newScanner(text); s.nextAny(); {
		if !s.isComment() {
			cards = append(append(cards, s.text...), '\n')
		}
		switch {
		case h.Name == "" && strings.HasPrefix(s.text, "NAME"):
			h.Name = s.field(5, 40)
		case h.Class == "" && s.isComment() && strings.Contains(s.text, "classification"):
			if match := classification.FindStringSubmatch(s.text); match != nil {
				h.Class = match[1]
			}
		case s.isParameter():
			f := s.cut()
			value, ok := parseNumber(f.f4)
			if !ok {
				continue
			}
			suggested[f.f2] = append(suggested[f.f2], value)
			if !s.isComment() {
				h.Parameters = slices.DeleteFunc(h.Parameters, func(p Parameter) bool { return p.Name == f.f2 })
				h.Parameters = append(h.Parameters, Parameter{Name: f.f2, Integer: f.code == "IE", Default: value})
			}
		}
	}
	for k := range h.Parameters {
		values := suggested[h.Parameters[k].Name]
		slices.Sort(values)
		h.Parameters[k].Suggested = slices.Compact(values)
	}
	return h, cards
}
