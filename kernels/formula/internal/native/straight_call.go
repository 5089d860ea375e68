//go:build ((amd64 && unix) || (arm64 && (linux || darwin))) && !purego

package native

// callStraight is call for straight code.
//
//go:noescape
func callStraight(entry uintptr, frame, input, output *float64)
