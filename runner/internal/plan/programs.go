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

// use is a solver or a problem that is a program.
type use struct{ kind, label, program string }

func (p *Plan) programs() (uses []use) {
	for _, s := range p.solvers {
		if name := s.resolved.Program; name != "" {
			uses = append(uses, use{"solver", s.label, name})
		}
	}
	for _, e := range p.entries {
		if name, ok := e.definition.Source.(program.Named); ok {
			uses = append(uses, use{"problem", e.label, string(name)})
		}
	}
	return uses
}

// RefuseCommands refuses a sweep that names one of the commands, which cannot go to a server.
func (p *Plan) RefuseCommands(commands []program.Command) error {
	for _, u := range p.programs() {
		if c := commandNamed(commands, u.program); c != nil {
			return fmt.Errorf("%s %q has a command, and a server runs none that it is sent: start its workers with --program %s, "+
				"and write program: mine in place of the command", u.kind, u.label, program.Join([]string{"mine=" + program.Join(c.Args)}))
		}
	}
	return nil
}

// CheckLocal refuses a sweep that this build cannot finish with these programs: it would wait for other workers.
func (p *Plan) CheckLocal(programs []program.Command) error {
	for _, u := range p.programs() {
		c := commandNamed(programs, u.program)
		if c == nil {
			return fmt.Errorf("%s %q: %w", u.kind, u.label, missingProgram(u.program, programs))
		}
		if _, err := c.Find(); err != nil {
			return fmt.Errorf("%s %q: %w", u.kind, u.label, err)
		}
	}
	for _, s := range p.solvers {
		if s.resolved.Program == "" && s.kernel == nil {
			return fmt.Errorf("solver %q: %w", s.label, task.Unregistered("method", s.resolved.Registered, task.RegisteredMethods()))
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
