package sweep

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/canon"
	"github.com/optsweep/optsweep/internal/naming"
	"github.com/optsweep/optsweep/internal/runner/program"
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
func (f *File) Submittable() error {
	for _, s := range f.Plan.solvers {
		if c := commandNamed(f.Commands, s.resolved.Program); c != nil {
			return fmt.Errorf("solver %q has a command, and a server runs none that it is sent: start its workers with "+
				"--program %s, and write program: mine in place of the command", s.label, program.Join([]string{"mine=" + program.Join(c.Args)}))
		}
	}
	return nil
}

// CheckLocal refuses a sweep that this build cannot finish with these programs: it would wait for other workers.
func (p *Plan) CheckLocal(programs []program.Command) error {
	for _, s := range p.solvers {
		var err error
		switch name := s.resolved.Program; {
		case name == "" && s.kernel == nil:
			err = unregistered("method", s.resolved.Registered, registeredMethods())
		case name == "":
		case commandNamed(programs, name) != nil:
			_, err = commandNamed(programs, name).Find()
		default:
			err = missingProgram(name, programs)
		}
		if err != nil {
			return fmt.Errorf("solver %q: %w", s.label, err)
		}
	}
	for _, e := range p.entries {
		if e.definition.New != nil {
			if _, err := lookupRegistered(e.definition.Name); err != nil {
				return err
			}
		}
	}
	return nil
}

func commandNamed(commands []program.Command, name string) *program.Command {
	if i := slices.IndexFunc(commands, func(c program.Command) bool { return c.Name == name }); i >= 0 {
		return &commands[i]
	}
	return nil
}

func missingProgram(name string, programs []program.Command) error {
	var offered []string
	for _, c := range programs {
		if !strings.HasPrefix(c.Name, "command-") {
			offered = append(offered, c.Name)
		}
	}
	return fmt.Errorf("it needs --program %s=COMMAND%s", name, cmp.Or(naming.Hint(name, offered), ", or a command in place of its program"))
}
