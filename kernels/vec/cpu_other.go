//go:build !(amd64 || arm64) || purego

package vec

func simdPaths() []Path { return nil }
