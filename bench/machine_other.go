//go:build !linux

package main

import "os"

var (
	allowedCores []int
	pinned       int
)

func pin(int)                            { fail("the benchmarks need Linux, to pin their contestants to one core") }
func forgetPeak()                        {}
func peakBytes(*os.ProcessState) float64 { return 0 }
func describeMachine() string            { return "" }
