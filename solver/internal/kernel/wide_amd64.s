//go:build !noasm

#include "textflag.h"

// These are the AVX-512 forms. A mask keeps the last vector of a row from touching what lies beyond it.

// MASK sets K1 to the lanes of the last vector of so many entries. It overwrites AX and CX.
#define MASK(count) LEAQ -1(count), CX; ANDL $7, CX; MOVL $2, AX; SHLL CX, AX; DECL AX; KMOVW AX, K1

// stripWide keeps a tile of 4 rows and up to 4 vectors in Z0-Z15. AX and BX walk along a and down b.

#define ZERO4(p, q, r, s) VPXORQ p, p, p; VPXORQ q, q, q; VPXORQ r, r, r; VPXORQ s, s, s
#define COLUMN VBROADCASTSD (AX), Z20; VBROADCASTSD (AX)(R9*1), Z21; VBROADCASTSD (AX)(R9*2), Z22; VBROADCASTSD (AX)(R13*1), Z23
#define FUSE4(p, q, r, s) VFMADD231PD Z16, Z20, p; VFMADD231PD Z16, Z21, q; VFMADD231PD Z16, Z22, r; VFMADD231PD Z16, Z23, s
#define WHOLE(at, p, q, r, s) VMOVUPD at(BX), Z16; FUSE4(p, q, r, s)
#define LAST(at, p, q, r, s) VMOVUPD.Z at(BX), K1, Z16; FUSE4(p, q, r, s)
#define NEXT(loop) ADDQ R10, AX; ADDQ R11, BX; DECQ CX; JNZ loop

// PUT writes one vector of each row and moves on to the next.
#define PUT(mask, p, q, r, s, set) \
	LEAQ (DI)(R8*2), AX; \
	VMULPD Z24, p, p; VMULPD Z24, q, q; VMULPD Z24, r, r; VMULPD Z24, s, s; \
	CMPB add+80(FP), $0; \
	JEQ set; \
	VADDPD (DI), p, mask, p; VADDPD (DI)(R8*1), q, mask, q; VADDPD (AX), r, mask, r; VADDPD (AX)(R8*1), s, mask, s; \
set: \
	VMOVUPD p, mask, (DI); VMOVUPD q, mask, (DI)(R8*1); VMOVUPD r, mask, (AX); VMOVUPD s, mask, (AX)(R8*1); \
	ADDQ $64, DI; ADDQ $64, DX; SUBQ $8, R12

// func stripWide(c, a, b *float64, cStride, aRow, aCol, bStride, n, k int, scale float64, add bool)
TEXT ·stripWide(SB), NOSPLIT, $0-81
	MOVQ c+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), DX
	MOVQ cStride+24(FP), R8
	MOVQ aRow+32(FP), R9
	MOVQ aCol+40(FP), R10
	MOVQ bStride+48(FP), R11
	MOVQ n+56(FP), R12
	VBROADCASTSD scale+72(FP), Z24
	SHLQ $3, R8
	SHLQ $3, R9
	SHLQ $3, R10
	SHLQ $3, R11
	LEAQ (R9)(R9*2), R13
	KXNORW K2, K2, K2
	KXNORW K1, K1, K1

	// Tiles of three vectors go first, and leave from two to four, since the sums of one alone wait on each other.
tile:
	CMPQ R12, $32
	JGT  begin
	MASK(R12)

begin:
	MOVQ SI, AX
	MOVQ DX, BX
	MOVQ k+64(FP), CX
	ZERO4(Z0, Z1, Z2, Z3)
	CMPQ R12, $8
	JLE  one
	ZERO4(Z4, Z5, Z6, Z7)
	CMPQ R12, $16
	JLE  two
	ZERO4(Z8, Z9, Z10, Z11)
	CMPQ R12, $24
	JLE  three
	CMPQ R12, $32
	JGT  three
	ZERO4(Z12, Z13, Z14, Z15)

	PCALIGN $32
four:
	COLUMN
	WHOLE(0, Z0, Z1, Z2, Z3)
	WHOLE(64, Z4, Z5, Z6, Z7)
	WHOLE(128, Z8, Z9, Z10, Z11)
	LAST(192, Z12, Z13, Z14, Z15)
	NEXT(four)
	PUT(K2, Z0, Z1, Z2, Z3, four0)
	PUT(K2, Z4, Z5, Z6, Z7, four1)
	PUT(K2, Z8, Z9, Z10, Z11, four2)
	PUT(K1, Z12, Z13, Z14, Z15, four3)
	VZEROUPPER
	RET

	PCALIGN $32
three:
	COLUMN
	WHOLE(0, Z0, Z1, Z2, Z3)
	WHOLE(64, Z4, Z5, Z6, Z7)
	LAST(128, Z8, Z9, Z10, Z11)
	NEXT(three)
	PUT(K2, Z0, Z1, Z2, Z3, three0)
	PUT(K2, Z4, Z5, Z6, Z7, three1)
	PUT(K1, Z8, Z9, Z10, Z11, three2)
	JGT tile
	VZEROUPPER
	RET

	PCALIGN $32
two:
	COLUMN
	WHOLE(0, Z0, Z1, Z2, Z3)
	LAST(64, Z4, Z5, Z6, Z7)
	NEXT(two)
	PUT(K2, Z0, Z1, Z2, Z3, two0)
	PUT(K1, Z4, Z5, Z6, Z7, two1)
	VZEROUPPER
	RET

one:
	COLUMN
	LAST(0, Z0, Z1, Z2, Z3)
	NEXT(one)
	PUT(K1, Z0, Z1, Z2, Z3, one0)
	VZEROUPPER
	RET

// func axpyWide(y, x *float64, a float64, n int)
TEXT ·axpyWide(SB), NOSPLIT, $0-32
	MOVQ y+0(FP), DI
	MOVQ x+8(FP), SI
	VBROADCASTSD a+16(FP), Z1
	MOVQ n+24(FP), DX
	MASK(DX)
	JMP  test

loop:
	VMOVUPD (DI), Z0
	VFMADD231PD (SI), Z1, Z0
	VMOVUPD Z0, (DI)
	ADDQ $64, SI
	ADDQ $64, DI

test:
	SUBQ $8, DX
	JGT  loop
	VMOVUPD.Z (DI), K1, Z0
	VFMADD231PD (SI), Z1, K1, Z0
	VMOVUPD Z0, K1, (DI)
	VZEROUPPER
	RET

// func dotWide(x, y *float64, n int) float64
TEXT ·dotWide(SB), NOSPLIT, $0-32
	MOVQ x+0(FP), SI
	MOVQ y+8(FP), DI
	MOVQ n+16(FP), DX
	MASK(DX)
	ZERO4(Z0, Z1, Z2, Z3)

many:
	CMPQ DX, $32
	JLE  test
	VMOVUPD (SI), Z4
	VMOVUPD 64(SI), Z5
	VMOVUPD 128(SI), Z6
	VMOVUPD 192(SI), Z7
	VFMADD231PD (DI), Z4, Z0
	VFMADD231PD 64(DI), Z5, Z1
	VFMADD231PD 128(DI), Z6, Z2
	VFMADD231PD 192(DI), Z7, Z3
	ADDQ $256, SI
	ADDQ $256, DI
	SUBQ $32, DX
	JMP  many

loop:
	VMOVUPD (SI), Z4
	VFMADD231PD (DI), Z4, Z0
	ADDQ $64, SI
	ADDQ $64, DI

test:
	SUBQ $8, DX
	JGT  loop
	VMOVUPD.Z (SI), K1, Z4
	VFMADD231PD (DI), Z4, K1, Z1
	VADDPD Z3, Z2, Z2
	VADDPD Z2, Z1, Z1
	VADDPD Z1, Z0, Z0
	VEXTRACTF64X4 $1, Z0, Y1
	VADDPD Y1, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD X1, X0, X0
	VHADDPD X0, X0, X0
	VZEROUPPER
	MOVSD X0, ret+24(FP)
	RET

// lanesWide runs the whole program on 32 lanes at a time, and then on all that are left.

#define FUSE(op, at, sum) VMOVUPD at(DI)(AX*1), Z4; op at(DI)(BX*1), Z4, sum
#define FUSE8(op) FUSE(op, 0, Z0)
#define FUSE16(op) FUSE8(op); FUSE(op, 64, Z1)
#define FUSE24(op) FUSE16(op); FUSE(op, 128, Z2)
#define FUSE32(op) FUSE24(op); FUSE(op, 192, Z3)
#define INVERT8 VDIVPD (DI)(DX*1), Z14, Z0
#define INVERT16 INVERT8; VDIVPD 64(DI)(DX*1), Z14, Z1
#define INVERT24 INVERT16; VDIVPD 128(DI)(DX*1), Z14, Z2
#define INVERT32 INVERT24; VDIVPD 192(DI)(DX*1), Z14, Z3
#define STORE8 VMOVUPD Z0, (DI)(R11*1)
#define STORE16 STORE8; VMOVUPD Z1, 64(DI)(R11*1)
#define STORE24 STORE16; VMOVUPD Z2, 128(DI)(R11*1)
#define STORE32 STORE24; VMOVUPD Z3, 192(DI)(R11*1)

#include "lanes_amd64.h"

// func lanesWide(data *float64, lanes int, code *int32, words int)
TEXT ·lanesWide(SB), NOSPLIT, $0-32
	MOVQ data+0(FP), DI
	MOVQ lanes+8(FP), R9
	MOVQ code+16(FP), R12
	MOVQ words+24(FP), R10
	LEAQ (R12)(R10*4), R10
	MOVQ R9, R8
	SHLQ $3, R8
	MOVQ $0x3FF0000000000000, AX
	VPBROADCASTQ AX, Z14

group:
	CMPQ R9, $16
	JLT  last8
	JEQ  last16
	CMPQ R9, $24
	JEQ  last24
	PROGRAM(FUSE32, INVERT32, STORE32, next32, plus32, rest32, minus32, reciprocal32, done32)
	ADDQ $256, DI
	SUBQ $32, R9
	JNZ  group
	VZEROUPPER
	RET

last24:
	PROGRAM(FUSE24, INVERT24, STORE24, next24, plus24, rest24, minus24, reciprocal24, done24)
	VZEROUPPER
	RET

last16:
	PROGRAM(FUSE16, INVERT16, STORE16, next16, plus16, rest16, minus16, reciprocal16, done16)
	VZEROUPPER
	RET

last8:
	PROGRAM(FUSE8, INVERT8, STORE8, next8, plus8, rest8, minus8, reciprocal8, done8)
	VZEROUPPER
	RET
