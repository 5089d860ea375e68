//go:build !((amd64 && unix) || (arm64 && (linux || darwin))) || purego

package native

func callStraight(uintptr, *float64, *float64, *float64) { panic("unreachable") }
