// Package eager tells formulas that solves are being timed. A formula otherwise puts off making its fastest code until
// it has been evaluated often, which would favour whichever solver came last. No result depends on it.
package eager

import "sync/atomic"

var timers atomic.Int32

// Begin has every formula of the process make its fastest code at its next evaluation, until End is called.
func Begin() { timers.Add(1) }

// End undoes one call of Begin.
func End() { timers.Add(-1) }

// On reports whether any Begin is still in force.
func On() bool { return timers.Load() > 0 }
