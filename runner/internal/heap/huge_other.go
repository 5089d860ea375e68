//go:build !linux

package heap

func adviseBlock(int) bool { return false }
