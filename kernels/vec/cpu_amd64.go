//go:build !purego

package vec

import "golang.org/x/sys/cpu"

func simdPaths() []Path {
	x := &cpu.X86
	switch {
	case x.HasAVX2 && x.HasBMI2 && x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512VL:
		return []Path{AVX512, AVX2}
	case x.HasAVX2:
		return []Path{AVX2}
	}
	return nil
}
