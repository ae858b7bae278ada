package lines

import (
	"io"
	"testing"
)

func FuzzProblem(f *testing.F) {
	const shared = `{"id": 7, "points": [[0,0,0],[0.1,0,0],[0,0.1,0],[0,0,0.1]], "K": [500,0,320,0,500,240,0,0,1],
		"pixels": [[320,240],[370,240],[320,290],[320,240]], `
	f.Add([]byte(shared + `"radii": [2, 2, 2, null], "R": [1,0,0,0,1,0,0,0,1], "t": [0,0,1]}`))
	f.Add([]byte(shared + `"pixel_covariance": [[1,0,0,1],[1,0,0,1],[1,0,0,1],[1,0,0,1]], "margin": 10, "true_R": [1,0,0,0,1,0,0,0,1], "true_t": [0,0,1]}`))
	f.Add([]byte(`{"points": [[0,0,0]], "rows": [0,0,0,0,0,0,0,0,0,1,0,0,0], "level": NaN, "status": "invalid"}`))
	f.Fuzz(func(t *testing.T, line []byte) {
		// An answer that JSON cannot hold would end the command, and every later line with it.
		answer := Solver{}.Answer(t.Context(), 1, line)
		if err := Encoder(io.Discard).Encode(answer); err != nil || answer.Status == "" {
			t.Errorf("%+v: %v", answer, err)
		}
	})
}
