// Package program runs solvers and problems that are programs of a user's own. It starts them, speaks the protocol of
// docs/reference/own-solvers.md with them, and sees that none of their processes outlives this one.
package program

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"unicode"
)

// Command is a program that a worker may run. It comes from a file or a flag on this machine, never from a message.
type Command struct {
	// Name is what a sweep chooses it by.
	Name string
	// Args holds the executable and its arguments.
	Args []string
	// Dir is the absolute path of the directory that it runs in.
	Dir string
}

// Split cuts a command line into words at its spaces, except within quotes. Nothing else is special, not even the
// backslash, which Windows has in its paths.
func Split(line string) ([]string, error) {
	var words []string
	var word strings.Builder
	var quote byte
	begun := false
	for _, r := range []byte(line + " ") { // a path need not be valid UTF-8
		switch {
		case quote != 0 && r == quote:
			quote = 0
		case quote == 0 && (r == '"' || r == '\''):
			quote, begun = r, true
		case quote != 0 || strings.IndexByte(" \t\r\n", r) < 0:
			word.WriteByte(r)
			begun = true
		case begun:
			words, begun = append(words, word.String()), false
			word.Reset()
		}
	}
	if quote != 0 {
		return nil, fmt.Errorf("the quote %c is not closed", quote)
	}
	return words, nil
}

// Join is the inverse of Split. It quotes as a Unix shell would need it to.
func Join(words []string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		special := func(r rune) bool {
			return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("+,-./:=_", r)
		}
		if quoted[i] = word; word == "" || strings.ContainsFunc(word, special) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'"'"'`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}

// Find returns the path of the executable. A bare name is looked up on the PATH, and a relative path starts at Dir.
func (c Command) Find() (string, error) {
	if len(c.Args) == 0 || c.Args[0] == "" {
		return "", errors.New("the command is empty")
	}
	name := c.Args[0]
	bare := filepath.Base(name) == name
	if !bare && !filepath.IsAbs(name) {
		name = filepath.Join(c.Dir, name)
	}
	path, err := exec.LookPath(name)
	if err == nil {
		return path, nil
	}
	_, missing := os.Stat(filepath.Join(c.Dir, name))
	switch {
	case strings.Contains(c.Args[0], " ") && bare:
		return "", fmt.Errorf("there is no program %q: make each word an item of the list", name)
	case bare && missing == nil:
		return "", fmt.Errorf("%q is not on the PATH: write ./%s, or put its interpreter first, as in python3 %s", name, name, name)
	case bare:
		return "", fmt.Errorf("there is no program %q on the PATH", name)
	case errors.Is(err, os.ErrPermission):
		return "", fmt.Errorf("%s is not executable: use chmod +x, or put its interpreter first", name)
	}
	return "", fmt.Errorf("there is no program %s", name)
}
