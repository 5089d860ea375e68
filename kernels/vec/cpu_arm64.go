//go:build !purego

package vec

// Go runs only on arm64 processors that have NEON.
func simdPaths() []Path { return []Path{NEON} }
