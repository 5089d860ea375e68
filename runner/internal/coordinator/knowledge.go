package coordinator

import (
	"slices"
	"sync"

	"google.golang.org/protobuf/proto"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/schedule"
	"github.com/optsweep/optsweep/runner/internal/task"
)

const (
	// messageBytes is the size at which a batch of leases or rows is closed.
	messageBytes = 1 << 20
	// problemCacheBytes is how much of other problems a worker may be holding when it is sent another.
	problemCacheBytes = 64 << 20
	maxKnownSolvers   = 4096
	// sharedValues is the least length at which an array is worth sending apart from its problem.
	sharedValues = 128
	// arraysFeature is that of a worker which takes arrays apart. Others get them inside each problem.
	arraysFeature = "field:WorkResponse.arrays"
)

// knowledge mirrors the problems, arrays and solvers that a worker holds. Sending each once matters for solvers too:
// encoding one takes longer than a short solve.
type knowledge struct {
	takesArrays bool
	problems    map[string]bool
	arrays      map[string]int // their bytes, by id
	solvers     map[*pb.Solver]uint32
	bytes       int
}

func newKnowledge(features []string) *knowledge {
	k := &knowledge{takesArrays: slices.Contains(features, arraysFeature)}
	k.forget()
	return k
}

func (k *knowledge) forget() {
	k.problems, k.arrays, k.solvers, k.bytes = map[string]bool{}, map[string]int{}, map[*pb.Solver]uint32{}, 0
}

// pack makes a message of the first few grants, with the problems, arrays and solvers they need.
func (k *knowledge) pack(grants []schedule.Grant[*work]) *pb.WorkResponse {
	m, size := &pb.WorkResponse{}, 0
	var measured *pb.Task // a task is about as long as another with the same start
	taskSize := 0
	for _, grant := range grants {
		w := grant.Payload
		if k.mustForget(w) {
			if len(m.Leases) > 0 { // they may rely on what is about to be forgotten
				break
			}
			k.forget()
			m.Forget = true
		}
		before := k.bytes
		k.addProblem(m, w)
		k.addSolver(m, w.solver)
		m.Leases = append(m.Leases, &pb.Lease{
			Number: grant.Number, Attempt: int32(grant.Attempt), Task: w.task, Solver: k.solvers[w.solver], MemoryBytes: grant.Memory,
		})
		if measured == nil || measured.Start != w.task.Start {
			measured, taskSize = w.task, proto.Size(w.task)
		}
		size += k.bytes - before + taskSize
		if size >= messageBytes {
			break
		}
	}
	return m
}

// mustForget reports whether a task would add to a worker that holds too much else.
func (k *knowledge) mustForget(w *work) bool {
	if _, known := k.solvers[w.solver]; !known && len(k.solvers) == maxKnownSolvers {
		return true
	}
	if k.bytes <= problemCacheBytes || k.problems[string(w.task.ProblemId)] {
		return false
	}
	others := k.bytes
	_, arrays := k.split(w)
	for id := range arrays {
		others -= k.arrays[id]
	}
	return others > problemCacheBytes
}

// split returns a task's problem with references in place of its long arrays, and those arrays.
func (k *knowledge) split(w *work) (*pb.Problem, task.Arrays) {
	if !k.takesArrays {
		return w.problem, nil
	}
	arrays := task.Arrays{}
	problem := task.MapArrays(w.problem, func(array *pb.Array) *pb.Array {
		if len(array.GetId()) == 0 && len(array.GetValues()) < sharedValues {
			return array
		}
		id := w.job.arrayIDs.of(array)
		arrays[string(id)] = &pb.Array{Id: id, Values: array.Values}
		return &pb.Array{Id: id}
	})
	return problem, arrays
}

func (k *knowledge) addProblem(m *pb.WorkResponse, w *work) {
	if k.problems[string(w.task.ProblemId)] {
		return
	}
	problem, arrays := k.split(w)
	for id, array := range arrays {
		if k.arrays[id] == 0 {
			k.arrays[id] = k.count(array)
			m.Arrays = append(m.Arrays, array)
		}
	}
	k.problems[string(w.task.ProblemId)] = true
	k.count(problem)
	m.Problems = append(m.Problems, &pb.IdentifiedProblem{Id: w.task.ProblemId, Problem: problem})
}

func (k *knowledge) addSolver(m *pb.WorkResponse, solver *pb.Solver) {
	if _, known := k.solvers[solver]; !known {
		k.solvers[solver] = uint32(len(k.solvers))
		k.count(solver)
		m.Solvers = append(m.Solvers, solver)
	}
}

// count adds a message to what the worker holds, and returns its bytes there.
func (k *knowledge) count(part proto.Message) int {
	const overhead = 1 << 10 // of a small message in memory
	bytes := proto.Size(part) + overhead
	k.bytes += bytes
	return bytes
}

// arrayIDs names the arrays of one sweep. One that came without an id may still equal another, in this sweep or a
// later one, so it is hashed when it is first sent. It is safe for concurrent use.
type arrayIDs struct{ hashed sync.Map }

func (a *arrayIDs) of(array *pb.Array) []byte {
	if len(array.Id) > 0 {
		return array.Id
	}
	id, _ := a.hashed.LoadOrStore(array, sync.OnceValue(func() []byte { return task.ArrayID(array.Values) }))
	return id.(func() []byte)()
}
