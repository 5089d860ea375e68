package worker

import (
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/task"
)

// definitions holds what a coordinator sends once on a connection, for many leases to refer to.
type definitions struct {
	arrays   task.Arrays
	problems map[string]*pb.Problem // with their arrays, which they share
	solvers  []*pb.Solver
}

func newDefinitions() *definitions {
	return &definitions{arrays: task.Arrays{}, problems: map[string]*pb.Problem{}}
}

// receive takes a message's definitions, and gives its leases their solvers.
func (d *definitions) receive(m *pb.WorkResponse) error {
	if m.Forget {
		*d = *newDefinitions()
	}
	for _, array := range m.Arrays {
		d.arrays[string(array.Id)] = array
	}
	for _, p := range m.Problems {
		whole, err := d.arrays.Resolve(p.Problem)
		if err != nil {
			return notUnderstood(err)
		}
		d.problems[string(p.Id)] = whole
	}
	d.solvers = append(d.solvers, m.Solvers...)
	for _, l := range m.Leases {
		if l.Task != nil && int(l.Solver) < len(d.solvers) { // or else the executor reports it
			l.Task.Solver = d.solvers[l.Solver]
		}
	}
	return nil
}
