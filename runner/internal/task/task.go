// Package task turns what a worker is sent into what the kernels take: a problem, a start, a solver and its settings.
package task

// The extras that a sweep can record.
const (
	RecordX           = "x"
	RecordMultipliers = "multipliers"
	RecordTrace       = "trace"
	RecordDiagnostics = "diagnostics"
)

// Extras lists them.
var Extras = []string{RecordX, RecordMultipliers, RecordTrace, RecordDiagnostics}
