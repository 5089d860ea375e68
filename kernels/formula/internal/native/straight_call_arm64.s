//go:build (linux || darwin) && !purego

#include "go_asm.h"
#include "textflag.h"

// func callStraight(entry *Entry, input, output *float64) (result float64)
TEXT ·callStraight(SB), NOSPLIT|NOFRAME, $0-32
	MOVD entry+0(FP), R0
	MOVD input+8(FP), R3
	MOVD output+16(FP), R2
	MOVD $result+24(FP), R6
	MOVD Entry_frame(R0), R7
	MOVD Entry_address(R0), R0
	JMP  (R0)
