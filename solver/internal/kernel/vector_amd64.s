//go:build !noasm

#include "textflag.h"

// stripVector keeps a 4×12, 4×8 or 4×4 tile of sums in Y0-Y11. AX and BX walk along a and down b.

#define ZERO4(p, q, r, s) VXORPD p, p, p; VXORPD q, q, q; VXORPD r, r, r; VXORPD s, s, s
#define ROW1(at, p) VBROADCASTSD at, Y15; VFMADD231PD Y12, Y15, p
#define ROW2(at, p, q) ROW1(at, p); VFMADD231PD Y13, Y15, q
#define ROW3(at, p, q, r) ROW2(at, p, q); VFMADD231PD Y14, Y15, r
#define BEGIN MOVQ SI, AX; MOVQ DX, BX; MOVQ k+64(FP), CX
#define NEXT(loop) ADDQ R10, AX; ADDQ R11, BX; DECQ CX; JNZ loop

// PUT writes four columns of the tile and moves on to the next four.
#define PUT(p, q, r, s, set) \
	VBROADCASTSD scale+72(FP), Y15; \
	LEAQ (DI)(R8*2), AX; \
	VMULPD Y15, p, p; VMULPD Y15, q, q; VMULPD Y15, r, r; VMULPD Y15, s, s; \
	CMPB add+80(FP), $0; \
	JEQ set; \
	VADDPD (DI), p, p; VADDPD (DI)(R8*1), q, q; VADDPD (AX), r, r; VADDPD (AX)(R8*1), s, s; \
set: \
	VMOVUPD p, (DI); VMOVUPD q, (DI)(R8*1); VMOVUPD r, (AX); VMOVUPD s, (AX)(R8*1); \
	ADDQ $32, DI; ADDQ $32, DX; SUBQ $4, R12

// func stripVector(c, a, b *float64, cStride, aRow, aCol, bStride, n, k int, scale float64, add bool)
TEXT ·stripVector(SB), NOSPLIT, $0-81
	MOVQ c+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), DX
	MOVQ cStride+24(FP), R8
	MOVQ aRow+32(FP), R9
	MOVQ aCol+40(FP), R10
	MOVQ bStride+48(FP), R11
	MOVQ n+56(FP), R12
	SHLQ $3, R8
	SHLQ $3, R9
	SHLQ $3, R10
	SHLQ $3, R11
	LEAQ (R9)(R9*2), R13

tile:
	ZERO4(Y0, Y1, Y2, Y3)
	BEGIN
	CMPQ R12, $8
	JLT  narrow
	ZERO4(Y4, Y5, Y6, Y7)
	JEQ  middle

	// Two tiles of 8 beat one of 12 and one of 4, whose sums wait on each other.
	CMPQ R12, $16
	JEQ  middle
	ZERO4(Y8, Y9, Y10, Y11)

	PCALIGN $32
wide:
	VMOVUPD (BX), Y12
	VMOVUPD 32(BX), Y13
	VMOVUPD 64(BX), Y14
	ROW3((AX), Y0, Y4, Y8)
	ROW3((AX)(R9*1), Y1, Y5, Y9)
	ROW3((AX)(R9*2), Y2, Y6, Y10)
	ROW3((AX)(R13*1), Y3, Y7, Y11)
	NEXT(wide)
	PUT(Y0, Y1, Y2, Y3, wide0)
	PUT(Y4, Y5, Y6, Y7, wide1)
	PUT(Y8, Y9, Y10, Y11, wide2)
	JNZ tile
	VZEROUPPER
	RET

	PCALIGN $32
middle:
	VMOVUPD (BX), Y12
	VMOVUPD 32(BX), Y13
	ROW2((AX), Y0, Y4)
	ROW2((AX)(R9*1), Y1, Y5)
	ROW2((AX)(R9*2), Y2, Y6)
	ROW2((AX)(R13*1), Y3, Y7)
	NEXT(middle)
	PUT(Y0, Y1, Y2, Y3, middle0)
	PUT(Y4, Y5, Y6, Y7, middle1)
	JNZ tile
	VZEROUPPER
	RET

narrow:
	VMOVUPD (BX), Y12
	ROW1((AX), Y0)
	ROW1((AX)(R9*1), Y1)
	ROW1((AX)(R9*2), Y2)
	ROW1((AX)(R13*1), Y3)
	NEXT(narrow)
	PUT(Y0, Y1, Y2, Y3, narrow0)
	VZEROUPPER
	RET

// func axpyVector(y, x *float64, a float64, n int)
TEXT ·axpyVector(SB), NOSPLIT, $0-32
	MOVQ y+0(FP), DI
	MOVQ x+8(FP), SI
	VBROADCASTSD a+16(FP), Y1
	MOVQ n+24(FP), CX
	XORQ AX, AX

loop:
	VMOVUPD (DI)(AX*8), Y0
	VFMADD231PD (SI)(AX*8), Y1, Y0
	VMOVUPD Y0, (DI)(AX*8)
	ADDQ $4, AX
	CMPQ AX, CX
	JLT  loop
	VZEROUPPER
	RET

// func dotVector(x, y *float64, n int) float64
TEXT ·dotVector(SB), NOSPLIT, $0-32
	MOVQ x+0(FP), SI
	MOVQ y+8(FP), DI
	MOVQ n+16(FP), CX
	ZERO4(Y0, Y1, Y2, Y3)

sixteen:
	CMPQ CX, $16
	JLT  four
	VMOVUPD (SI), Y4
	VMOVUPD 32(SI), Y5
	VMOVUPD 64(SI), Y6
	VMOVUPD 96(SI), Y7
	VFMADD231PD (DI), Y4, Y0
	VFMADD231PD 32(DI), Y5, Y1
	VFMADD231PD 64(DI), Y6, Y2
	VFMADD231PD 96(DI), Y7, Y3
	ADDQ $128, SI
	ADDQ $128, DI
	SUBQ $16, CX
	JMP  sixteen

four:
	TESTQ CX, CX
	JZ    total
	VMOVUPD (SI), Y4
	VFMADD231PD (DI), Y4, Y0
	ADDQ $32, SI
	ADDQ $32, DI
	SUBQ $4, CX
	JMP  four

total:
	VADDPD Y1, Y0, Y0
	VADDPD Y3, Y2, Y2
	VADDPD Y2, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD X1, X0, X0
	VHADDPD X0, X0, X0
	VZEROUPPER
	MOVSD X0, ret+24(FP)
	RET

// lanesVector runs the whole program on 16 lanes at a time, and on the last 8 alone.

#define FUSE(op, at, sum) VMOVUPD at(DI)(AX*1), Y4; op at(DI)(BX*1), Y4, sum
#define FUSE8(op) FUSE(op, 0, Y0); FUSE(op, 32, Y1)
#define FUSE16(op) FUSE8(op); FUSE(op, 64, Y2); FUSE(op, 96, Y3)
#define INVERT8 VDIVPD (DI)(DX*1), Y14, Y0; VDIVPD 32(DI)(DX*1), Y14, Y1
#define INVERT16 INVERT8; VDIVPD 64(DI)(DX*1), Y14, Y2; VDIVPD 96(DI)(DX*1), Y14, Y3
#define STORE8 VMOVUPD Y0, (DI)(R11*1); VMOVUPD Y1, 32(DI)(R11*1)
#define STORE16 STORE8; VMOVUPD Y2, 64(DI)(R11*1); VMOVUPD Y3, 96(DI)(R11*1)

#include "lanes_amd64.h"

// func lanesVector(data *float64, lanes int, code *int32, words int)
TEXT ·lanesVector(SB), NOSPLIT, $0-32
	MOVQ data+0(FP), DI
	MOVQ lanes+8(FP), R9
	MOVQ code+16(FP), R12
	MOVQ words+24(FP), R10
	LEAQ (R12)(R10*4), R10
	MOVQ R9, R8
	SHLQ $3, R8
	MOVQ $0x3FF0000000000000, AX
	VMOVQ AX, X14
	VBROADCASTSD X14, Y14

group:
	CMPQ R9, $16
	JLT  last
	PROGRAM(FUSE16, INVERT16, STORE16, next16, plus16, rest16, minus16, reciprocal16, done16)
	ADDQ $128, DI
	SUBQ $16, R9
	JNZ  group
	VZEROUPPER
	RET

last:
	PROGRAM(FUSE8, INVERT8, STORE8, next8, plus8, rest8, minus8, reciprocal8, done8)
	VZEROUPPER
	RET

#define ACCUMULATE(at) VMOVSD at, X2; VFMADD231SD X0, X1, X2; VMOVSD X2, at

// func scatterVector(h *float64, stride int, rows, columns *int32, n int, weight float64, values *float64)
TEXT ·scatterVector(SB), NOSPLIT, $0-56
	MOVQ   h+0(FP), DI
	MOVQ   stride+8(FP), R8
	MOVQ   rows+16(FP), R9
	MOVQ   columns+24(FP), R10
	MOVQ   n+32(FP), R11
	VMOVSD weight+40(FP), X0
	MOVQ   values+48(FP), SI
	XORQ   CX, CX

row:
	// R12 is row a of h, and R13 its column a.
	MOVL  (R9)(CX*4), AX
	IMULQ R8, AX
	LEAQ  (DI)(AX*8), R12
	MOVL  (R10)(CX*4), AX
	LEAQ  (DI)(AX*8), R13
	VMOVSD (SI)(CX*8), X1
	ACCUMULATE((R12)(AX*8))
	XORQ  DX, DX
	JMP   test

entry:
	VMOVSD (SI)(DX*8), X1
	MOVL   (R10)(DX*4), AX
	MOVL   (R9)(DX*4), BX
	IMULQ  R8, BX
	ACCUMULATE((R12)(AX*8))
	ACCUMULATE((R13)(BX*8))
	INCQ   DX

test:
	CMPQ DX, CX
	JLT  entry
	INCQ CX
	LEAQ (SI)(CX*8), SI
	CMPQ CX, R11
	JLT  row
	RET
