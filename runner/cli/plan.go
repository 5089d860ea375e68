package cli

import (
	"bufio"
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/runner/internal/plan"
	"github.com/optsweep/optsweep/runner/internal/sweepfile"
)

func init() { subcommands = append(subcommands, newPlan) }

func newPlan() *cobra.Command {
	var all bool
	command := &cobra.Command{
		Use:   "plan SWEEP",
		Short: "Check a sweep file and show what it would run",
		Long: `Check a sweep file as run would, and show its tasks: the problems with their sizes, the solvers
with the memory they need, the sizes that were adjusted, and the pairings that will be skipped.
Nothing is run and nothing is written.`,
		Example: `  coordinator plan sweep.yaml
  coordinator plan sweeps/quickstart.yaml --all`,
		Args: cobra.ExactArgs(1),
		ValidArgsFunction: func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
			return []string{"yaml", "yml", "json"}, cobra.ShellCompDirectiveFilterFileExt
		},
		RunE: func(command *cobra.Command, args []string) error {
			file, err := sweepfile.Load(args[0])
			if err != nil {
				return badInput(err)
			}
			preview, err := file.Plan.Preview(minimize.DefaultMemoryLimit)
			if err != nil {
				return badInput(err)
			}
			page := planPage{Writer: bufio.NewWriter(command.OutOrStdout()), plan: file.Plan, preview: preview, all: all}
			page.writeTotals(args[0])
			page.writeProblems()
			page.writeSolvers()
			page.writeList("Notes", slices.Concat(file.Notes, preview.Warnings, ownNotes(file)))
			page.writeList("Skipped", page.skips())
			return page.Flush()
		},
	}
	command.Flags().BoolVar(&all, "all", false, "list every problem, however many there are")
	return command
}

// ownNotes says what would keep run from starting the user's own code, and whose results it will not reuse.
func ownNotes(file *sweepfile.File) (notes []string) {
	if err := file.Plan.CheckLocal(file.Commands); err != nil {
		notes = append(notes, "to run on this machine: "+err.Error())
	}
	if labels := file.Plan.Unversioned(); len(labels) > 0 {
		notes = append(notes, "without a version, every run computes these again: "+strings.Join(labels, ", "))
	}
	return notes
}

// planPage prints a plan. Its Writer keeps the first error for Flush.
type planPage struct {
	*bufio.Writer
	plan    *plan.Plan
	preview plan.Preview
	all     bool
}

func (p planPage) writeTotals(path string) {
	solvers, skipped := len(p.preview.Solvers), 0
	for _, s := range p.preview.Solvers {
		skipped += s.Skipped
	}
	fmt.Fprintf(p, "%s: %s, from %s (problem, size and start) and %s", display.Clean(cmp.Or(p.plan.Sweep().GetName(), path)),
		display.Plural(p.plan.Len(), "task"), display.Plural(p.plan.Len()/solvers, "instance"), display.Plural(solvers, "solver"))
	if skipped > 0 {
		fmt.Fprintf(p, "; %s will be skipped", display.Count(skipped))
	}
	fmt.Fprint(p, "\n\n")
}

func (p planPage) writeProblems() {
	const most = 20
	entries, solvers := p.plan.Sweep().GetProblems(), len(p.preview.Solvers)
	table := display.NewTable("problem", "n", ">starts", ">tasks")
	group := 0
	for i, entry := range entries {
		if i == most && !p.all {
			break
		}
		var sizes []string
		for _, n := range entry.GetDimensions() {
			sizes = append(sizes, strconv.FormatInt(n, 10))
		}
		starts := p.plan.Group(group).Count
		table.Add(p.problemName(p.plan.Group(group)), strings.Join(sizes, ", "), display.Count(starts), display.Count(len(sizes)*starts*solvers))
		group += len(sizes) * solvers
	}
	table.Flush(p)
	if len(entries) > most && !p.all {
		fmt.Fprintf(p, "and %s more, which --all lists\n", display.Count(len(entries)-most))
	}
}

// problemName returns the label of a group's problem, with its parameters.
func (p planPage) problemName(g plan.Group) string {
	row := p.plan.Row(g.Row(0))
	return strings.TrimSpace(row.Problem + " " + row.Parameters)
}

func (p planPage) writeSolvers() {
	table := display.NewTable("solver", ">tasks", ">skipped", ">most memory")
	for i, label := range p.plan.Solvers() {
		s := p.preview.Solvers[i]
		memory := planBytes(s.Memory)
		if s.MayNeedMore {
			memory = "at least " + memory
		}
		table.Add(label, display.Count(s.Tasks), display.Count(s.Skipped), memory)
	}
	fmt.Fprint(p, "\n")
	table.Flush(p)
}

// skips gives one sentence for each solver and reason.
func (p planPage) skips() []string {
	const most = 6
	var causes []string
	places := map[string][]string{}
	labels := p.plan.Solvers()
	for _, skip := range p.preview.Skips {
		cause := fmt.Sprintf("%s, %s", labels[skip.Solver], skip.Reason)
		place := fmt.Sprintf("%s at n = %d", p.problemName(skip.Group), skip.N)
		if skip.Memory > minimize.DefaultMemoryLimit {
			place += fmt.Sprintf(" (%s against %s)", planBytes(skip.Memory), planBytes(minimize.DefaultMemoryLimit))
		}
		if places[cause] == nil {
			causes = append(causes, cause)
		}
		places[cause] = append(places[cause], place)
	}
	for i, cause := range causes {
		list := places[cause]
		if len(list) > most && !p.all {
			list = append(list[:most], fmt.Sprintf("and %s more", display.Count(len(list)-most)))
		}
		causes[i] = cause + ": " + strings.Join(list, ", ")
	}
	return causes
}

func (p planPage) writeList(title string, sentences []string) {
	if len(sentences) > 0 {
		fmt.Fprintf(p, "\n%s:\n", title)
	}
	for _, sentence := range sentences {
		fmt.Fprint(p, "  - "+strings.TrimLeft(display.Wrap("    ", display.Clean(sentence)), " "))
	}
}

func planBytes(count int64) string {
	if count == 0 {
		return "-"
	}
	units := []string{"B", "kB", "MB", "GB", "TB", "PB", "EB"}
	size := float64(count)
	for ; size >= 999.5; size /= 1000 {
		units = units[1:]
	}
	return display.Number(size, 3) + " " + units[0]
}
