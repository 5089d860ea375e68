// Package usage holds what the two command lines share: the refusal of a wrong one, and the format of the log.
package usage

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/optsweep/optsweep/internal/naming"
)

// IfMissing is the key of an annotation that says what to do about a missing flag, or about a command's missing argument.
const IfMissing = "if-missing"

// Explain closes the gaps where cobra would answer a mistake with its help and success, and makes its
// refusals name the nearest command or flag.
func Explain(command *cobra.Command) {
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
	if !command.HasSubCommands() {
		command.Args = cobra.MatchAll(requiredFlags, command.Args)
	}
	command.SetFlagErrorFunc(explainFlagError)
	for _, child := range command.Commands() {
		Explain(child)
	}
}

func noUnknownCommand(command *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	word := args[0]
	var names []string
	for _, child := range command.Commands() {
		if slices.Contains(child.SuggestFor, word) {
			return fmt.Errorf("unknown command %q%s", word, naming.Meant(child.Name()))
		}
		if !child.Hidden {
			names = append(names, child.Name())
		}
	}
	hint := "; there are " + strings.Join(names, ", ")
	switch info, err := os.Stat(word); {
	case command.Flags().Lookup(word) != nil:
		hint = naming.Meant("--" + word)
	case naming.Close(word, naming.Nearest(word, names)):
		hint = naming.Hint(word, names)
	case err == nil && info.Mode().IsRegular() && slices.Contains(names, "run"):
		hint = fmt.Sprintf("; to run a sweep file, use '%s run %s'", command.Name(), word)
	}
	return fmt.Errorf("unknown command %q%s", word, hint)
}

// requiredFlags rewords cobra's "required flag(s) not set", and says what the flag is for.
func requiredFlags(command *cobra.Command, _ []string) (err error) {
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		if err == nil && flag.Annotations[cobra.BashCompOneRequiredFlag] != nil && !flag.Changed {
			lines := append([]string{fmt.Sprintf("--%s is missing: %s", flag.Name, flag.Usage)}, flag.Annotations[IfMissing]...)
			err = errors.New(strings.Join(lines, "\n"))
		}
	})
	return err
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
			return errors.New(strings.TrimSpace("an argument is missing\n" + command.Annotations[IfMissing]))
		}
		return err
	}
}

// borrowedFlags maps what other tools call our flags to them.
var borrowedFlags = map[string]string{
	"method": "solver", "x0": "start", "tol": "gradient", "maxiter": "iterations", "jobs": "workers", "output": "out",
}

func explainFlagError(command *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	var names []string
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		if !flag.Hidden {
			names = append(names, flag.Name)
		}
	})
	if letters := unknown.GetSpecifiedShortnames(); letters != "" {
		letters, _, _ = strings.Cut(letters, "=")
		if i := slices.IndexFunc(names, func(name string) bool { return strings.HasPrefix(name, letters) }); i >= 0 {
			return fmt.Errorf("unknown flag: -%s%s", letters, naming.Meant("--"+names[i]))
		}
		return fmt.Errorf("%w; an argument that begins with a dash goes last, after --", err)
	}
	hint := "; there are --" + strings.Join(names, ", --")
	if nearest := naming.Nearest(unknown.GetSpecifiedName(), names); naming.Close(unknown.GetSpecifiedName(), nearest) {
		hint = naming.Meant("--" + nearest)
	}
	if ours := borrowedFlags[unknown.GetSpecifiedName()]; slices.Contains(names, ours) {
		hint = naming.Meant("--" + ours)
	}
	if command.Name() == "slurm" {
		hint = "; options for sbatch go after --" + hint
	}
	return fmt.Errorf("%w%s", err, hint)
}

// Reminder returns the lines that follow a refusal.
func Reminder(command *cobra.Command) string {
	line := strings.TrimSpace(command.UseLine())
	if command.HasSubCommands() {
		line = command.CommandPath() + " COMMAND"
	}
	return fmt.Sprintf("Usage: %s\nSee '%s --help'.\n", line, command.CommandPath())
}
