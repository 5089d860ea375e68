//go:build unix && !purego

#include "textflag.h"

// func callStraight(entry uintptr, frame, input, output *float64)
TEXT ·callStraight(SB), NOSPLIT, $0-32
	MOVQ entry+0(FP), AX
	MOVQ frame+8(FP), DI
	MOVQ input+16(FP), BX
	MOVQ output+24(FP), DX
	JMP  AX
