package local

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/output"
	"github.com/optsweep/optsweep/internal/source"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/store"
)

// setAsideStaleReport renames the folder that `coordinator report` wrote from earlier results, so that its figures
// cannot pass for those of the sweep. It deletes nothing, since the folder may hold the user's own files.
func (j Job) setAsideStaleReport(s *store.Store, info *pb.SweepInfo) {
	dir := filepath.Join(j.Dir, "report")
	page, err := os.Stat(filepath.Join(dir, output.PageFile))
	if err != nil || repeatsPrevious(s, info) {
		return
	}
	aside := dir + page.ModTime().Format("-2006-01-02-150405")
	if err := os.Rename(dir, aside); err != nil {
		fmt.Fprintf(j.Stderr, "Note: %s shows earlier results, and cannot be moved: %s\n", display.Clean(dir), display.Clean(err.Error()))
		return
	}
	fmt.Fprintf(j.Stderr, "Note: the report on earlier results is now %s; 'coordinator report' makes a new one.\n", display.Clean(aside))
}

// repeatsPrevious reports whether a sweep is the one before it over again, with nothing computed.
func repeatsPrevious(s *store.Store, info *pb.SweepInfo) bool {
	previous := source.Latest(slices.DeleteFunc(s.Sweeps(), func(other *pb.SweepInfo) bool { return other.Id == info.Id }))
	if info.ReusedRows < info.TotalRows || previous.GetState() != pb.SweepState_SWEEP_STATE_FINISHED {
		return false
	}
	before, err := s.Definition(previous.Id)
	if err != nil {
		return false
	}
	now, err := s.Definition(info.Id)
	return err == nil && proto.Equal(before, now)
}
