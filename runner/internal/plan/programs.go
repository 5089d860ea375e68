package plan

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/naming"
	"github.com/optsweep/optsweep/runner/internal/program"
	"github.com/optsweep/optsweep/runner/internal/task"
)

// RefuseCommands refuses a sweep that names one of the commands, which cannot go to a server.
func (p *Plan) RefuseCommands(commands []program.Command) error {
	for _, s := range p.solvers {
		if c := commandNamed(commands, s.resolved.Program); c != nil {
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
			err = task.Unregistered("method", s.resolved.Registered, task.RegisteredMethods())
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
			if _, err := task.LookupRegistered(e.definition.Name); err != nil {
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
