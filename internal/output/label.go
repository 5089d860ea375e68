package output

import "github.com/optsweep/optsweep/report"

// Label returns the field of a run that a column of labels holds: a *string, *int64, *int or *bool. It is nil for any
// other column.
func Label(run *report.Run, name string) any {
	switch name {
	case "problem":
		return &run.Problem
	case "n":
		return &run.N
	case "start":
		return &run.Start
	case "parameters":
		return &run.Parameters
	case "repeat":
		return &run.Repeat
	case "solver":
		return &run.Solver
	case "status":
		return &run.Status
	case "message":
		return &run.Message
	case "at_floor":
		return &run.AtFloor
	case "worker":
		return &run.Machine.Worker
	case "version":
		return &run.Machine.Version
	case "processor":
		return &run.Machine.Processor
	case "simd":
		return &run.Machine.SIMD
	case "maximize":
		return &run.Setting.Maximize
	case "family":
		return &run.Setting.Family
	case "asked_n":
		return &run.Setting.AskedN
	case "problem_id":
		return &run.Setting.ProblemID
	case "stop":
		return &run.Setting.Stop
	case "noise":
		return &run.Setting.Noise
	case "program":
		return &run.Setting.Program
	case "solver_code":
		return &run.Setting.SolverCode
	case "problem_code":
		return &run.Setting.ProblemCode
	}
	return nil
}
