//go:build !noasm

#include "textflag.h"

// A register holds two intervals, or one for the last. Y0 is (s.value, size), Y1 (0, spread) and Y2 (0, epsilon).
// Fused operations round less often than the plain ones, so the same radii cover them.
#define STEP(s, spread, epsilon, abs, b, v, size) \
	VMOVUPD     (SI), b; \
	VMOVUPD     (DI), v; \
	VFMADD231PD s, b, v; \
	VMOVDDUP    b, b; \
	VMOVDDUP    v, size; \
	VANDPD      abs, b, b; \
	VANDPD      abs, size, size; \
	VFMADD231PD spread, b, v; \
	VFMADD231PD epsilon, size, v; \
	VMOVUPD     v, (DI)

// func addScaledVector(sum, x *interval, n int, value, size, spread float64)
TEXT ·addScaledVector(SB), NOSPLIT, $0-48
	MOVQ         sum+0(FP), DI
	MOVQ         x+8(FP), SI
	MOVQ         n+16(FP), CX
	VXORPD       Y7, Y7, Y7
	VBROADCASTSD value+24(FP), Y0
	VBROADCASTSD size+32(FP), Y1
	VUNPCKLPD    Y1, Y0, Y0
	VBROADCASTSD spread+40(FP), Y1
	VUNPCKLPD    Y1, Y7, Y1
	MOVQ         $0x3CB0000000000000, AX // epsilon
	VMOVQ        AX, X2
	VBROADCASTSD X2, Y2
	VUNPCKLPD    Y2, Y7, Y2
	VPCMPEQQ     Y3, Y3, Y3
	VPSRLQ       $1, Y3, Y3
	JMP          test

two:
	STEP(Y0, Y1, Y2, Y3, Y4, Y5, Y6)
	ADDQ $32, SI
	ADDQ $32, DI

test:
	SUBQ $2, CX
	JGE  two
	CMPQ CX, $-1
	JNE  done
	STEP(X0, X1, X2, X3, X4, X5, X6)

done:
	VZEROUPPER
	RET
