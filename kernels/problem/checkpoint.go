package problem

// Checkpointer lets a solver end an evaluation that outlasts its time limit or is cancelled. It is an optional
// ability, for problems whose evaluations can take more than a moment.
type Checkpointer interface {
	// SetCheckpoint gives a function to call, from the evaluation's goroutine, every few milliseconds of a long
	// evaluation. It may panic, after which the problem must still be fit for use. Nil removes it.
	SetCheckpoint(checkpoint func())
}
