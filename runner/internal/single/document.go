package single

import (
	"errors"
	"fmt"
	"strings"

	"github.com/optsweep/optsweep/runner/internal/sweepfile"
)

// document is a sweep file that remembers which flag each line came from.
type document struct {
	lines, flags []string
}

func (d *document) add(flag, format string, args ...any) {
	d.lines = append(d.lines, strings.NewReplacer("\n", " ", "\r", " ").Replace(fmt.Sprintf(format, args...)))
	d.flags = append(d.flags, flag)
}

// text adds a key with a quoted value, unless the flag of that name was not given.
func (d *document) text(indent, key, value string) {
	if value != "" {
		d.add(strings.ReplaceAll(key, "_", "-"), "%s%s: %q", indent, key, value)
	}
}

// fileTalk takes out of a message what makes sense only to someone who wrote a file.
var fileTalk = strings.NewReplacer(
	`problem "formula": `, "", `problem "matrix": `, "", `problem "formula"`, "the formula",
	" (paths are relative to the sweep file)", "", "a key such as columns: [t, y]", "a flag such as --columns t,y",
)

// parse reads the document, and blames a mistake on its flag in place of its line.
func (d *document) parse() (*sweepfile.File, error) {
	file, err := sweepfile.Parse("the flags", []byte(strings.Join(d.lines, "\n")), ".")
	mistake, ok := errors.AsType[*sweepfile.FileError](err)
	if !ok {
		return file, err
	}
	cause := fileTalk.Replace(mistake.Cause)
	if mistake.Line < 1 || mistake.Line > len(d.flags) || d.flags[mistake.Line-1] == "" {
		return nil, errors.New(cause)
	}
	flag := d.flags[mistake.Line-1]
	return nil, fmt.Errorf("--%s: %s", flag, strings.TrimPrefix(cause, strings.ReplaceAll(flag, "-", "_")+": "))
}
