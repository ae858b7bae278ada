package kernel

// LaneGroup is the multiple to which the number of lanes is padded.
const LaneGroup = 8

// Program is straight-line arithmetic on the rows of a matrix. Each column, a lane, runs it on its own numbers, so
// many small matrices of one size are factorised or multiplied at the full width of the vector unit.
type Program struct {
	// An instruction is: destination row, count of added terms, count of subtracted terms, then two rows a term.
	// A negative first count asks for the reciprocal of the row in the second.
	code []int32
	rows int
}

// Term is the product of two rows.
type Term [2]int

// Sum appends: row dst = Σ plus - Σ minus.
func (p *Program) Sum(dst int, plus, minus []Term) {
	p.code = append(p.code, p.row(dst), int32(len(plus)), int32(len(minus)))
	for _, terms := range [][]Term{plus, minus} {
		for _, term := range terms {
			p.code = append(p.code, p.row(term[0]), p.row(term[1]))
		}
	}
}

// Reciprocal appends: row dst = 1 / row src.
func (p *Program) Reciprocal(dst, src int) { p.code = append(p.code, p.row(dst), -1, p.row(src)) }

func (p *Program) row(index int) int32 {
	if index < 0 {
		panic("kernel: negative row")
	}
	p.rows = max(p.rows, index+1)
	return int32(index)
}

// Run executes the program on every lane of m, whose stride is a multiple of LaneGroup.
func (p *Program) Run(m Matrix) {
	if len(p.code) == 0 {
		return
	}
	if m.Stride%LaneGroup != 0 {
		panic("kernel: lanes are not padded")
	}
	_ = m.Data[p.rows*m.Stride-1]
	switch {
	case wide:
		lanesWide(&m.Data[0], m.Stride, &p.code[0], len(p.code))
	case vector:
		lanesVector(&m.Data[0], m.Stride, &p.code[0], len(p.code))
	default:
		lanesPlain(m, p.code)
	}
}

func lanesPlain(m Matrix, code []int32) {
	for len(code) > 0 {
		dst := m.Row(int(code[0]), m.Stride)
		plus, minus := int(code[1]), int(code[2])
		code = code[3:]
		if plus < 0 {
			for lane, x := range m.Row(minus, m.Stride) {
				dst[lane] = 1 / x
			}
			continue
		}
		for lane := range dst {
			sum := 0.0
			column := m.Data[lane:]
			for t := range plus + minus {
				term := column[int(code[2*t])*m.Stride] * column[int(code[2*t+1])*m.Stride]
				if t >= plus {
					term = -term
				}
				sum += term
			}
			dst[lane] = sum
		}
		code = code[2*(plus+minus):]
	}
}
