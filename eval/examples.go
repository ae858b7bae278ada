package eval

import (
	"cmp"
	"context"
	"slices"

	"slue/uncertainty"
)

// examples picks the frames nearest the median volume, the one with the largest, and those with the worst poses.
func (e *evaluation) examples(ctx context.Context, s *series) (picked []example) {
	order := indices(s.distinct())
	if len(order) == 0 {
		return nil
	}
	order = slices.DeleteFunc(order, func(i int) bool {
		// Only the first camera's image can be shown.
		f := s.trials[i].frame
		return f.Unmatched || f.Join != nil && f.Join.Cameras && (len(f.Join.Blind) > 0 || f.Join.Conflict != nil)
	})
	miss := func(i int) float64 { return e.projectionError(s.trials[i].frame, *s.trials[i].problem.Centre) }
	pick := func(kind string, chosen []int) {
		for _, i := range chosen {
			t, o := s.trials[i], s.outcomes[i]
			picked = append(picked, example{
				ID: t.frame.ID, Kind: kind, Covered: o.covered, Pixels: miss(i),
				Centimetres: finite(centimetres(o)), Degrees: finite(degrees(o)), Litres: finite(litres(o)),
				answer: t.frame.Bound(ctx, t.promise, uncertainty.Options{}), truth: t.frame.Equivalent(t.frame.Truth),
			})
		}
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(s.outcomes[a].translation, s.outcomes[b].translation) })
	pick("typical", order[max(0, len(order)/2-1):min(len(order), len(order)/2+2)])
	bounded := slices.DeleteFunc(slices.Clone(order), func(i int) bool { return s.outcomes[i].status != uncertainty.OK })
	pick("largest bound", bounded[max(0, len(bounded)-1):])
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(miss(b), miss(a)) })
	pick("worst pose", order[:min(2, len(order))])
	return picked
}
