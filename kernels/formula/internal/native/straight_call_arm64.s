//go:build (linux || darwin) && !purego

#include "textflag.h"

// func callStraight(entry uintptr, frame, input, output *float64)
TEXT ·callStraight(SB), NOSPLIT|NOFRAME, $0-32
	MOVD entry+0(FP), R0
	MOVD frame+8(FP), R7
	MOVD input+16(FP), R3
	MOVD output+24(FP), R2
	JMP  (R0)
