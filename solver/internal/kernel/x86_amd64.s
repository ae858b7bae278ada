//go:build !noasm

#include "textflag.h"

// crossVector writes each packed row four entries at a time. What spills past its end, the next row overwrites.

// func crossVector(dst, zi, zj, si, sj *float64, rows int)
TEXT ·crossVector(SB), NOSPLIT, $0-48
	MOVQ dst+0(FP), DI
	MOVQ zi+8(FP), R8
	MOVQ zj+16(FP), R9
	MOVQ si+24(FP), R10
	MOVQ sj+32(FP), R11
	MOVQ rows+40(FP), R12
	XORQ CX, CX

row:
	VBROADCASTSD (R9)(CX*8), Y0
	VBROADCASTSD (R8)(CX*8), Y1
	VBROADCASTSD (R11)(CX*8), Y2
	VBROADCASTSD (R10)(CX*8), Y3
	XORQ AX, AX

four:
	VMULPD      (R10)(AX*8), Y0, Y4
	VFMADD231PD (R11)(AX*8), Y1, Y4
	VFMADD231PD (R8)(AX*8), Y2, Y4
	VFMADD231PD (R9)(AX*8), Y3, Y4
	VMOVUPD     Y4, (DI)(AX*8)
	ADDQ        $4, AX
	CMPQ        AX, CX
	JLE         four

	// On the diagonal the four terms are two, twice.
	VMULSD      X3, X0, X4
	VFMADD231SD X2, X1, X4
	VMOVSD      X4, (DI)(CX*8)
	INCQ        CX
	LEAQ        (DI)(CX*8), DI
	CMPQ        CX, R12
	JLT         row
	VZEROUPPER
	RET

#define SPREAD(index, value) \
	MOVL index(BX)(CX*4), AX; \
	VMOVSD value(SI)(CX*8), X1; \
	VFMADD213SD (DI)(AX*8), X0, X1; \
	VMOVSD X1, (DI)(AX*8)

// func spreadVector(sum *float64, at *int32, n int, weight float64, values *float64)
TEXT ·spreadVector(SB), NOSPLIT, $0-40
	MOVQ   sum+0(FP), DI
	MOVQ   at+8(FP), BX
	MOVQ   n+16(FP), DX
	VMOVSD weight+24(FP), X0
	MOVQ   values+32(FP), SI
	XORQ   CX, CX
	LEAQ   -4(DX), R8
	JMP    testFour

four:
	SPREAD(0, 0)
	SPREAD(4, 8)
	SPREAD(8, 16)
	SPREAD(12, 24)
	ADDQ $4, CX

testFour:
	CMPQ CX, R8
	JLE  four
	JMP  testOne

one:
	SPREAD(0, 0)
	INCQ CX

testOne:
	CMPQ CX, DX
	JLT  one
	RET

// func crossingVector(x, dx *float64, step float64, n int) int
TEXT ·crossingVector(SB), NOSPLIT, $0-40
	MOVQ         x+0(FP), SI
	MOVQ         dx+8(FP), DI
	VBROADCASTSD step+16(FP), Y0
	MOVQ         n+24(FP), CX
	XORQ         AX, AX

loop:
	VMOVUPD     (SI)(AX*8), Y1
	VFMADD231PD (DI)(AX*8), Y0, Y1
	VTESTPD     Y1, Y1
	JNZ         found
	ADDQ        $4, AX
	CMPQ        AX, CX
	JLT         loop

found:
	VZEROUPPER
	MOVQ AX, ret+32(FP)
	RET

// HALVES loads two entries of each of two rows, which is half of a 4×4 transposition.
#define HALVES(low, high, x, y) VMOVUPD low, x; VINSERTF128 $1, high, y, y

// func mirrorVector(dst *float64, dstStride int, across, down *float64, stride, n int)
TEXT ·mirrorVector(SB), NOSPLIT, $0-48
	MOVQ dst+0(FP), DI
	MOVQ dstStride+8(FP), R8
	MOVQ across+16(FP), SI
	MOVQ down+24(FP), DX
	MOVQ stride+32(FP), R9
	MOVQ n+40(FP), CX
	SHLQ $3, R8
	SHLQ $3, R9
	LEAQ (R8)(R8*2), R10
	LEAQ (R9)(R9*2), R11

loop:
	HALVES((DX), (DX)(R9*2), X0, Y0)
	HALVES((DX)(R9*1), (DX)(R11*1), X1, Y1)
	HALVES(16(DX), 16(DX)(R9*2), X2, Y2)
	HALVES(16(DX)(R9*1), 16(DX)(R11*1), X3, Y3)
	VUNPCKLPD Y1, Y0, Y4
	VUNPCKHPD Y1, Y0, Y5
	VUNPCKLPD Y3, Y2, Y6
	VUNPCKHPD Y3, Y2, Y7
	VADDPD    (SI), Y4, Y4
	VADDPD    (SI)(R9*1), Y5, Y5
	VADDPD    (SI)(R9*2), Y6, Y6
	VADDPD    (SI)(R11*1), Y7, Y7
	VMOVUPD   Y4, (DI)
	VMOVUPD   Y5, (DI)(R8*1)
	VMOVUPD   Y6, (DI)(R8*2)
	VMOVUPD   Y7, (DI)(R10*1)
	ADDQ      $32, DI
	ADDQ      $32, SI
	LEAQ      (DX)(R9*4), DX
	SUBQ      $4, CX
	JGT       loop
	VZEROUPPER
	RET

// func combineVector(y, rows *float64, stride int, a *[Tile]float64, n int)
TEXT ·combineVector(SB), NOSPLIT, $0-40
	MOVQ y+0(FP), DI
	MOVQ rows+8(FP), SI
	MOVQ stride+16(FP), R8
	MOVQ a+24(FP), AX
	MOVQ n+32(FP), CX
	SHLQ $3, R8
	LEAQ (R8)(R8*2), R9
	VBROADCASTSD (AX), Y0
	VBROADCASTSD 8(AX), Y1
	VBROADCASTSD 16(AX), Y2
	VBROADCASTSD 24(AX), Y3

loop:
	VMOVUPD      (DI), Y4
	VFNMADD231PD (SI), Y0, Y4
	VFNMADD231PD (SI)(R8*1), Y1, Y4
	VFNMADD231PD (SI)(R8*2), Y2, Y4
	VFNMADD231PD (SI)(R9*1), Y3, Y4
	VMOVUPD      Y4, (DI)
	ADDQ         $32, DI
	ADDQ         $32, SI
	SUBQ         $4, CX
	JGT          loop
	VZEROUPPER
	RET

// func dotsVector(sums *[Tile]float64, rows *float64, stride int, x *float64, n int)
TEXT ·dotsVector(SB), NOSPLIT, $0-40
	MOVQ rows+8(FP), SI
	MOVQ stride+16(FP), R8
	MOVQ x+24(FP), DI
	MOVQ n+32(FP), CX
	SHLQ $3, R8
	LEAQ (R8)(R8*2), R9
	LEAQ (SI)(CX*8), SI
	VXORPD X0, X0, X0
	VXORPD X1, X1, X1
	VXORPD X2, X2, X2
	VXORPD X3, X3, X3

	// From the far end, since the nearest entries of x were the last to be written.
loop:
	SUBQ        $32, SI
	VMOVUPD     -32(DI)(CX*8), Y4
	VFMADD231PD (SI), Y4, Y0
	VFMADD231PD (SI)(R8*1), Y4, Y1
	VFMADD231PD (SI)(R8*2), Y4, Y2
	VFMADD231PD (SI)(R9*1), Y4, Y3
	SUBQ        $4, CX
	JGT         loop
	VHADDPD     Y1, Y0, Y0
	VHADDPD     Y3, Y2, Y2
	VPERM2F128  $0x20, Y2, Y0, Y1
	VPERM2F128  $0x31, Y2, Y0, Y3
	VADDPD      Y3, Y1, Y1
	MOVQ        sums+0(FP), AX
	VMOVUPD     Y1, (AX)
	VZEROUPPER
	RET
