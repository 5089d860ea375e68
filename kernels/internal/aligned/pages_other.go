//go:build !linux

package aligned

func preferHugePages([]float64) {}
