package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/optsweep/optsweep/internal/suggest"
)

// helpGroups orders the commands in the help as a newcomer meets them.
var helpGroups = []struct {
	title    string
	commands []string
}{
	{"Sweeps on this machine:", []string{"init", "plan", "run", "report"}},
	{"Sweeps on a server:", []string{"serve", "submit", "watch", "status", "results", "cancel", "slurm", "worker"}},
	{"Single questions:", []string{"list", "solve", "accelerate"}},
	{"Files to work with:", []string{"schema", "adapter"}},
}

func arrangeHelp(root *cobra.Command) {
	cobra.EnableCommandSorting = false
	for _, group := range helpGroups {
		root.AddGroup(&cobra.Group{ID: group.title, Title: group.title})
		for _, name := range group.commands {
			if i := slices.IndexFunc(root.Commands(), func(c *cobra.Command) bool { return c.Name() == name }); i >= 0 {
				command := root.Commands()[i]
				command.GroupID = group.title
				root.RemoveCommand(command)
				root.AddCommand(command)
			}
		}
	}
	root.InitDefaultCompletionCmd()
	root.InitDefaultHelpCmd()
}

// refuseBadUsage closes the gaps where cobra would answer a mistake with its help and success, and makes its
// refusals name the nearest command or flag.
func refuseBadUsage(command *cobra.Command) {
	switch {
	case command.HasSubCommands() && !command.Runnable():
		command.Args = noUnknownCommand
		command.RunE = func(command *cobra.Command, _ []string) error { return command.Help() }
	case command.Name() == "help":
		command.Args = func(help *cobra.Command, args []string) error {
			topic, rest, err := help.Root().Find(args)
			if err != nil {
				return err
			}
			return noUnknownCommand(topic, rest)
		}
	case command.Args == nil:
		command.Args = explainCount(cobra.NoArgs)
	default:
		command.Args = explainCount(command.Args)
	}
	command.SetFlagErrorFunc(explainFlagError)
	for _, child := range command.Commands() {
		refuseBadUsage(child)
	}
}

func noUnknownCommand(command *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	var names []string
	for _, child := range command.Commands() {
		if !child.Hidden {
			names = append(names, child.Name())
		}
	}
	return fmt.Errorf("unknown command %q%s", args[0], suggest.Hint(args[0], names))
}

// explainCount rewords cobra's "accepts 1 arg(s), received 2".
func explainCount(check cobra.PositionalArgs) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		err := check(command, args)
		if err == nil {
			return nil
		}
		for allowed := len(args) - 1; allowed >= 0; allowed-- {
			if check(command, args[:allowed]) == nil {
				return fmt.Errorf("unexpected argument %q", args[allowed])
			}
		}
		if len(args) == 0 {
			return errors.New("an argument is missing")
		}
		return err
	}
}

func explainFlagError(command *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	if unknown.GetSpecifiedShortnames() != "" {
		return fmt.Errorf("%w; an argument that begins with a dash goes last, after --", err)
	}
	var names []string
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		if !flag.Hidden {
			names = append(names, "--"+flag.Name)
		}
	})
	hint := suggest.Hint("--"+unknown.GetSpecifiedName(), names)
	if command.Name() == "slurm" {
		hint = "; options for sbatch go after --" + hint
	}
	return fmt.Errorf("%w%s", err, hint)
}

func usageLine(command *cobra.Command) string {
	if command.HasSubCommands() {
		return command.CommandPath() + " COMMAND"
	}
	return strings.TrimSpace(command.UseLine())
}
