//go:build (linux || darwin) && !purego

#include "textflag.h"

// func call(entry uintptr, frame *uint64, streams **float64, scalars *float64, n int)
TEXT ·call(SB), NOSPLIT|NOFRAME, $0-40
	MOVD entry+0(FP), R0
	MOVD frame+8(FP), R7
	MOVD streams+16(FP), R3
	MOVD scalars+24(FP), R2
	MOVD n+32(FP), R6
	LSL  $3, R6
	JMP  (R0)

// No cache line is shorter than this. The true length is in CTR_EL0, which macOS does not let a program read.
#define LINE 16

// func synchronizeCaches(code []byte)
TEXT ·synchronizeCaches(SB), NOSPLIT|NOFRAME, $0-24
	MOVD code_base+0(FP), R0
	MOVD code_len+8(FP), R1
	ADD  R0, R1
	MOVD R0, R2

clean:
	DC  CVAU, R2
	ADD $LINE, R2
	CMP R1, R2
	BLO clean
	DSB $11 // ISH

invalidate:
	WORD $0xd50b7520 // IC IVAU, R0
	ADD  $LINE, R0
	CMP  R1, R0
	BLO  invalidate
	DSB  $11
	ISB  $15
	RET
