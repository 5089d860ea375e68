package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/optsweep/optsweep/internal/display"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/access"
	"github.com/optsweep/optsweep/store"
)

func init() { subcommands = append(subcommands, newPrune) }

func newPrune() *cobra.Command {
	var keep int
	var dryRun bool
	command := &cobra.Command{
		Use:   "prune DIR",
		Short: "Drop old submissions, and give their space back",
		Long: `Drop old submissions from the directory of a run, or of a server that has stopped, and shrink its store.

Of each name, this keeps the submission that finished last, and any that ended later or can still be
continued. In the directory of a run, submissions without a name count as having the same one. On a server
they may be unrelated, so they stay until 'coordinator delete' removes them. Results that no remaining
submission has are gone for good. The disk needs room for a copy of what remains.`,
		Example: `  coordinator prune optsweep-results/sweep
  coordinator prune server --keep 3 --dry-run`,
		Args: cobra.ExactArgs(1), ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
		RunE: func(command *cobra.Command, args []string) error {
			if keep < 1 {
				return badInput(fmt.Errorf("--keep %d: want 1 or more", keep))
			}
			s, err := openDirectory(args[0]) // unlike opening for writing, this makes no store
			if err != nil {
				return err
			}
			old := superseded(s.Sweeps(), keep)
			if err := s.Close(); err != nil {
				return err
			}
			if isServerDirectory(args[0]) {
				old = withoutUnnamed(command, old)
			}
			if !dryRun {
				return prune(command, args[0], old)
			}
			for _, info := range old {
				command.PrintErrln("would drop", describeSubmission(info))
			}
			command.PrintErrf("%s would be dropped\n", display.Plural(len(old), "submission"))
			return nil
		},
	}
	command.Flags().IntVar(&keep, "keep", 1, "how many finished submissions of each name to keep")
	command.Flags().BoolVar(&dryRun, "dry-run", false, "list what would be dropped, and change nothing")
	return command
}

// superseded returns the sweeps after whose end at least keep others of the same name have finished.
func superseded(sweeps []*pb.SweepInfo, keep int) (old []*pb.SweepInfo) {
	ended := slices.DeleteFunc(sweeps, func(info *pb.SweepInfo) bool { return info.State == pb.SweepState_SWEEP_STATE_RUNNING })
	slices.SortStableFunc(ended, func(a, b *pb.SweepInfo) int { return a.EndTime.AsTime().Compare(b.EndTime.AsTime()) })
	finishedLater := map[string]int{}
	for _, info := range slices.Backward(ended) {
		if finishedLater[info.Name] >= keep {
			old = append(old, info)
		}
		if info.State == pb.SweepState_SWEEP_STATE_FINISHED {
			finishedLater[info.Name]++
		}
	}
	slices.Reverse(old)
	return old
}

func isServerDirectory(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, access.Client.FileName()))
	return err == nil
}

// withoutUnnamed spares the sweeps that have no name. On a server nothing says that one replaces another, and the
// first release gave a name to none whose file lacked it.
func withoutUnnamed(command *cobra.Command, old []*pb.SweepInfo) []*pb.SweepInfo {
	count := len(old)
	named := slices.DeleteFunc(old, func(info *pb.SweepInfo) bool { return info.Name == "" })
	if len(named) < count {
		command.PrintErrln("Note: a server's submissions without a name are kept; 'coordinator delete' removes them.")
	}
	return named
}

func prune(command *cobra.Command, dir string, old []*pb.SweepInfo) error {
	before := storeSize(dir)
	s, err := store.Open(dir)
	if err != nil {
		return err
	}
	for _, info := range old {
		if _, err := s.Delete(info.Id); err != nil {
			return errors.Join(err, s.Close())
		}
		command.PrintErrln("dropped", describeSubmission(info))
	}
	kept := len(s.Sweeps())
	if err := s.CompactAndClose(); err != nil {
		return fmt.Errorf("the store is sound, but cannot be shrunk: %w", err)
	}
	command.PrintErrf("%s dropped and %s kept; the store went from %s to %s\n",
		display.Plural(len(old), "submission"), display.Count(kept), before, storeSize(dir))
	return nil
}

func describeSubmission(info *pb.SweepInfo) string {
	text := "sweep " + info.Id
	if info.Name != "" {
		text += " (" + display.Clean(info.Name) + ")"
	}
	return text + ", with " + display.Plural(info.DoneRows, "row")
}

func storeSize(dir string) string {
	info, err := os.Stat(filepath.Join(dir, store.FileName))
	if err != nil {
		return "an unknown size"
	}
	return planBytes(info.Size())
}
