// PROGRAM runs the code from R12 to R10 on the lanes at DI, whose rows are R8 bytes apart. It sums in registers 0 to 3.

#define OPERANDS MOVLQSX (SI), AX; MOVLQSX 4(SI), BX; IMULQ R8, AX; IMULQ R8, BX; ADDQ $8, SI

#define PROGRAM(fuse, invert, store, next, plus, rest, minus, reciprocal, done) \
	MOVQ R12, SI; \
next: \
	MOVLQSX (SI), R11; MOVLQSX 4(SI), CX; MOVLQSX 8(SI), DX; ADDQ $12, SI; IMULQ R8, R11; \
	VXORPD X0, X0, X0; VXORPD X1, X1, X1; VXORPD X2, X2, X2; VXORPD X3, X3, X3; \
	TESTQ CX, CX; JLT reciprocal; JEQ rest; \
plus: \
	OPERANDS; fuse(VFMADD231PD); DECQ CX; JNZ plus; \
rest: \
	TESTQ DX, DX; JEQ done; \
minus: \
	OPERANDS; fuse(VFNMADD231PD); DECQ DX; JNZ minus; \
	JMP done; \
reciprocal: \
	IMULQ R8, DX; invert; \
done: \
	store; CMPQ SI, R10; JCS next
