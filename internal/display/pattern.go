package display

import (
	"regexp"
	"sync"
)

// Pattern compiles a regular expression when it is first used, so that starting a process does not pay for it.
func Pattern(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}
