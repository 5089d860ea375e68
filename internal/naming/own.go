package naming

import (
	"fmt"
	"strings"
	"unicode"
)

// Check refuses what is no plain name, so that nothing like a path or a command passes for one.
func Check(name string) error {
	const longest, marks = 100, "._+-"
	foreign := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune(marks, r)
	}
	if name == "" || len(name) > longest || strings.ContainsFunc(name, foreign) || strings.Contains(marks, name[:1]) {
		return fmt.Errorf("%.120q is not a name: want up to %d letters, digits and . _ + -, beginning with a letter or digit", name, longest)
	}
	return nil
}
