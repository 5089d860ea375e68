package sweepfile

import (
	"encoding/hex"
	"path/filepath"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/canon"
	"github.com/optsweep/optsweep/runner/internal/program"
)

// readCommand keeps a command beside the sweep, and returns the name by which the message refers to it and a label.
// The name is a hash, so that a new label keeps the stored results and a new argument does not.
func (r *reader) readCommand(n *node) (name, label string) {
	var command program.Command
	var err error
	if n.kind == scalar {
		command.Args, err = program.Split(n.text)
	} else {
		for _, item := range n.each() {
			r.text(item, "command")
			command.Args = append(command.Args, item.text)
		}
	}
	if err == nil {
		command.Dir, err = filepath.Abs(r.dir)
	}
	if err != nil {
		r.fail(n, "command: %v", err)
	} else if len(command.Args) == 0 || command.Args[0] == "" {
		r.fail(n, "command: want a program and its arguments, as in [python3, my_solver.py]")
	}
	sum := canon.New("command").Texts(command.Args).Sum()
	command.Name = "command-" + hex.EncodeToString(sum[:16])
	if !slices.ContainsFunc(r.commands, func(other program.Command) bool { return other.Name == command.Name }) {
		r.commands = append(r.commands, command)
	}
	var words []string
	for _, word := range command.Args {
		words = append(words, strings.Fields(filepath.Base(word))...)
	}
	return command.Name, strings.Join(words, " ")
}

// Submittable refuses a file that has commands, which cannot go to a server.
func (f *File) Submittable() error { return f.Plan.RefuseCommands(f.Commands) }
