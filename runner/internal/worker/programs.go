package worker

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/optsweep/optsweep/internal/naming"
	"github.com/optsweep/optsweep/runner/internal/program"
	"github.com/optsweep/optsweep/runner/internal/task"
)

// Programs holds the solver programs that a worker's operator allows. A pointer to it is a command-line flag.
type Programs []program.Command

// Abilities returns what a worker with these programs can run beyond the built-in methods and formulas.
func (p Programs) Abilities() []string {
	abilities := task.Registered()
	for _, command := range p {
		abilities = append(abilities, task.ProgramAbility+command.Name)
	}
	return abilities
}

// AddFlag declares p as --program.
func (p *Programs) AddFlag(flags *pflag.FlagSet) {
	flags.Var(p, "program", "a solver that a sweep may choose as {program: NAME}; may be repeated")
}

// Set adds a program from NAME=COMMAND. It will run in the current directory.
func (p *Programs) Set(text string) (err error) {
	name, line, found := strings.Cut(text, "=")
	if !found {
		return errors.New("want NAME=COMMAND, as in mine='python3 my_solver.py'")
	}
	command := program.Command{Name: strings.TrimSpace(name)}
	if err := naming.Check(command.Name); err != nil {
		return err
	}
	if slices.ContainsFunc(*p, func(other program.Command) bool { return other.Name == command.Name }) {
		return fmt.Errorf("two programs have the name %q", command.Name)
	}
	if command.Args, err = program.Split(line); err != nil {
		return err
	}
	if command.Dir, err = os.Getwd(); err != nil {
		return err
	}
	if _, err := command.Find(); err != nil {
		return err
	}
	*p = append(*p, command)
	return nil
}

func (p *Programs) String() string {
	names := make([]string, len(*p))
	for i, command := range *p {
		names[i] = command.Name
	}
	return strings.Join(names, ", ")
}

// Type names the flag's value in help.
func (*Programs) Type() string { return "NAME=COMMAND" }
