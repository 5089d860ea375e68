//go:build unix && !purego

#include "go_asm.h"
#include "textflag.h"

// func callStraight(entry *Entry, input, output *float64) (result float64)
TEXT ·callStraight(SB), NOSPLIT, $0-32
	MOVQ entry+0(FP), AX
	MOVQ input+8(FP), BX
	MOVQ output+16(FP), DX
	LEAQ result+24(FP), SI
	MOVQ Entry_frame(AX), DI
	JMP  Entry_address(AX)
