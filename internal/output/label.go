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
		return &run.Conditions.Maximize
	case "family":
		return &run.Conditions.Family
	case "asked_n":
		return &run.Conditions.AskedN
	case "problem_id":
		return &run.Conditions.ProblemID
	case "stop":
		return &run.Conditions.Stop
	case "noise":
		return &run.Conditions.Noise
	case "solver_is_program":
		return &run.Conditions.SolverIsProgram
	case "timed_once":
		return &run.Conditions.TimedOnce
	case "solver_code":
		return &run.Conditions.SolverCode
	case "problem_code":
		return &run.Conditions.ProblemCode
	}
	return nil
}
