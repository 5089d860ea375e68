package plan

import optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"

// Pin makes the ids those of one resolved solver at one numerical version.
func (p *Plan) Pin(resolved *optsweepv1.Solver, numericalVersion int) {
	p.solvers[0].hash = solverHash(resolved)
	for _, s := range p.settings {
		s.hash = p.settingsHash(s.stop, numericalVersion)
	}
}

var ProblemID = problemID
