//go:build unix && !purego

#include "textflag.h"

// func call(entry uintptr, frame *uint64, streams **float64, scalars *float64, n int)
TEXT ·call(SB), NOSPLIT, $0-40
	MOVQ entry+0(FP), AX
	MOVQ frame+8(FP), DI
	MOVQ streams+16(FP), BX
	MOVQ scalars+24(FP), DX
	MOVQ n+32(FP), SI
	SHLQ $3, SI
	JMP  AX
