package board

import (
	"testing"

	"slue/internal/ground/geom"
)

func FuzzBoard(f *testing.F) {
	f.Add("kind: list\ndictionary: 4x4_100\nmarker_mm: 36\nruler_mm: 99\nmarkers:\n- {id: 3, centre_mm: [-77, 1e2]}\n")
	f.Add("format: 1\nkind: grid\ndictionary: tag36h11\nmarker_mm: 30\ngap_mm: 5\ncolumns: 3\nrows: 2\nfirst_id: 7\n")
	f.Add("kind: charuco\ndictionary: DICT_5X5_50\nmarker_mm: 20\nsquare_mm: 30\ncolumns: 5\nrows: 7\nfirst_square: white\n")
	f.Fuzz(func(t *testing.T, text string) {
		b, err := parse([]byte(text))
		if err != nil {
			return
		}
		for id, centre := range b.centres {
			if !(b.side > 0) || !geom.Finite(b.side, centre[0], centre[1]) || id < 0 || id >= b.dictionary.Count {
				t.Errorf("accepted marker %d of side %g at %v", id, b.side, centre)
			}
		}
	})
}
