//go:build ((amd64 && unix) || (arm64 && (linux || darwin))) && !purego

package native

// callStraight is call for straight code.
//
//go:noescape
func callStraight(entry *Entry, input, output *float64) (result float64)
