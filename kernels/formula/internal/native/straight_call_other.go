//go:build !((amd64 && unix) || (arm64 && (linux || darwin))) || purego

package native

func callStraight(*Entry, *float64, *float64) float64 { panic("unreachable") }
