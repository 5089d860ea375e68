// Package ownname holds the rule for the names of users' own programs, methods and problems.
package ownname

import (
	"fmt"
	"regexp"
)

var valid = regexp.MustCompile(`^[\pL\pN][\pL\pN._+-]*$`)

// Check refuses what is no plain name, so that nothing like a path or a command passes for one.
func Check(name string) error {
	const longest = 100
	if len(name) > longest || !valid.MatchString(name) {
		return fmt.Errorf("%.120q is not a name: want up to %d letters, digits and . _ + -, beginning with a letter or digit", name, longest)
	}
	return nil
}
