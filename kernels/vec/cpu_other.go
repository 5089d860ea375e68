//go:build !amd64 || purego

package vec

func simdPaths() []Path { return nil }
