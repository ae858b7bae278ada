//go:build !noasm

#include "textflag.h"

#define ZERO(v) VEOR v.B16, v.B16, v.B16
#define ZERO4(p, q, r, s) ZERO(p); ZERO(q); ZERO(r); ZERO(s)

// stripVector keeps a 4×4 tile of sums in V0-V7. R10 and R11 walk along a and down b.

#define ROW(p, q) VLD1R (R13), [V18.D2]; ADD R4, R13; VFMLA V16.D2, V18.D2, p.D2; VFMLA V17.D2, V18.D2, q.D2
#define PUT(p, q, set) \
	ZERO(V16); ZERO(V17); \
	CBZ R9, set; \
	VLD1 (R13), [V16.D2, V17.D2]; \
set: \
	VFMLA V31.D2, p.D2, V16.D2; VFMLA V31.D2, q.D2, V17.D2; \
	VST1 [V16.D2, V17.D2], (R13); ADD R3, R13

// func stripVector(c, a, b *float64, cStride, aRow, aCol, bStride, n, k int, scale float64, add bool)
TEXT ·stripVector(SB), NOSPLIT, $0-81
	MOVD  c+0(FP), R0
	MOVD  a+8(FP), R1
	MOVD  b+16(FP), R2
	MOVD  cStride+24(FP), R3
	MOVD  aRow+32(FP), R4
	MOVD  aCol+40(FP), R5
	MOVD  bStride+48(FP), R6
	MOVD  n+56(FP), R7
	MOVD  k+64(FP), R8
	FMOVD scale+72(FP), F31
	MOVBU add+80(FP), R9
	VDUP  V31.D[0], V31.D2
	LSL   $3, R3
	LSL   $3, R4
	LSL   $3, R5
	LSL   $3, R6

tile:
	ZERO4(V0, V1, V2, V3)
	ZERO4(V4, V5, V6, V7)
	MOVD R1, R10
	MOVD R2, R11
	MOVD R8, R12

sum:
	VLD1 (R11), [V16.D2, V17.D2]
	MOVD R10, R13
	ROW(V0, V1)
	ROW(V2, V3)
	ROW(V4, V5)
	ROW(V6, V7)
	ADD  R5, R10
	ADD  R6, R11
	SUBS $1, R12
	BNE  sum

	MOVD R0, R13
	PUT(V0, V1, set0)
	PUT(V2, V3, set1)
	PUT(V4, V5, set2)
	PUT(V6, V7, set3)
	ADD  $32, R0
	ADD  $32, R2
	SUBS $4, R7
	BNE  tile
	RET

// func axpyVector(y, x *float64, a float64, n int)
TEXT ·axpyVector(SB), NOSPLIT, $0-32
	MOVD  y+0(FP), R0
	MOVD  x+8(FP), R1
	FMOVD a+16(FP), F4
	MOVD  n+24(FP), R2
	VDUP  V4.D[0], V4.D2

loop:
	VLD1   (R0), [V0.D2, V1.D2]
	VLD1.P 32(R1), [V2.D2, V3.D2]
	VFMLA  V4.D2, V2.D2, V0.D2
	VFMLA  V4.D2, V3.D2, V1.D2
	VST1.P [V0.D2, V1.D2], 32(R0)
	SUBS   $4, R2
	BNE    loop
	RET

// func dotVector(x, y *float64, n int) float64
TEXT ·dotVector(SB), NOSPLIT, $0-32
	MOVD x+0(FP), R0
	MOVD y+8(FP), R1
	MOVD n+16(FP), R2
	ZERO(V0)
	ZERO(V1)

loop:
	VLD1.P 32(R0), [V2.D2, V3.D2]
	VLD1.P 32(R1), [V4.D2, V5.D2]
	VFMLA  V2.D2, V4.D2, V0.D2
	VFMLA  V3.D2, V5.D2, V1.D2
	SUBS   $4, R2
	BNE    loop

	VDUP  V0.D[1], V2.D2
	VDUP  V1.D[1], V3.D2
	FADDD F2, F0
	FADDD F3, F1
	FADDD F1, F0
	FMOVD F0, ret+24(FP)
	RET

// lanesVector runs the whole program on 8 lanes at a time.

#define ADDRESS(r) MOVW.P 4(R5), r; MADD R4, R0, r, r
#define FUSE(op) \
	ADDRESS(R9); ADDRESS(R10); \
	VLD1 (R9), [V4.D2, V5.D2, V6.D2, V7.D2]; \
	VLD1 (R10), [V16.D2, V17.D2, V18.D2, V19.D2]; \
	op V4.D2, V16.D2, V0.D2; op V5.D2, V17.D2, V1.D2; op V6.D2, V18.D2, V2.D2; op V7.D2, V19.D2, V3.D2

// func lanesVector(data *float64, lanes int, code *int32, words int)
TEXT ·lanesVector(SB), NOSPLIT, $0-32
	MOVD  data+0(FP), R0
	MOVD  lanes+8(FP), R1
	MOVD  code+16(FP), R2
	MOVD  words+24(FP), R3
	ADD   R3<<2, R2, R3
	LSL   $3, R1, R4
	FMOVD $1.0, F31

group:
	MOVD R2, R5

next:
	ADDRESS(R6)
	MOVW.P 4(R5), R7
	MOVW.P 4(R5), R8
	TBNZ   $63, R7, reciprocal
	ZERO4(V0, V1, V2, V3)
	CBZ    R7, rest

plus:
	FUSE(VFMLA)
	SUBS $1, R7
	BNE  plus

rest:
	CBZ R8, store

minus:
	FUSE(VFMLS)
	SUBS $1, R8
	BNE  minus

store:
	VST1 [V0.D2, V1.D2, V2.D2, V3.D2], (R6)

done:
	CMP  R3, R5
	BLO  next
	ADD  $64, R0
	SUBS $8, R1
	BNE  group
	RET

reciprocal:
	MADD R4, R0, R8, R8
	MOVD $8, R7

divide:
	FMOVD.P 8(R8), F0
	FDIVD   F0, F31, F0
	FMOVD.P F0, 8(R6)
	SUBS    $1, R7
	BNE     divide
	B       done

#define ACCUMULATE(base, index) FMOVD (base)(index<<3), F2; FMADDD F0, F2, F1, F2; FMOVD F2, (base)(index<<3)

// func scatterVector(h *float64, stride int, rows, columns *int32, n int, weight float64, values *float64)
TEXT ·scatterVector(SB), NOSPLIT, $0-56
	MOVD  h+0(FP), R0
	MOVD  stride+8(FP), R1
	MOVD  rows+16(FP), R2
	MOVD  columns+24(FP), R3
	MOVD  n+32(FP), R4
	FMOVD weight+40(FP), F0
	MOVD  values+48(FP), R5
	MOVD  $0, R6

row:
	// R8 is row a of h, and R9 its column a.
	MOVWU (R2)(R6<<2), R10
	MUL   R1, R10
	ADD   R10<<3, R0, R8
	MOVWU (R3)(R6<<2), R12
	ADD   R12<<3, R0, R9
	MOVD  $0, R7
	B     test

entry:
	FMOVD.P 8(R5), F1
	MOVWU   (R3)(R7<<2), R10
	MOVWU   (R2)(R7<<2), R11
	MUL     R1, R11
	ACCUMULATE(R8, R10)
	ACCUMULATE(R9, R11)
	ADD     $1, R7

test:
	CMP     R6, R7
	BLT     entry
	FMOVD.P 8(R5), F1
	ACCUMULATE(R8, R12)
	ADD     $1, R6
	CMP     R4, R6
	BLT     row
	RET
