package cli

import (
	"slices"

	"github.com/spf13/cobra"
)

// helpGroups orders the commands in the help as a newcomer meets them.
var helpGroups = []struct {
	title    string
	commands []string
}{
	{"Sweeps on this machine:", []string{"init", "plan", "run", "report", "best", "prune"}},
	{"Sweeps on a server:", []string{"serve", "submit", "watch", "status", "results", "cancel", "delete", "access", "slurm", "worker"}},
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
