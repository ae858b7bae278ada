package noise

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/optimize"

	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
	"slue/internal/object"
)

// priorSpread is how far the logarithm of each number is expected to lie from the prior's. It keeps a few frames
// from driving one to zero.
const priorSpread = 1.0

// Prior is the model that tuning starts from, and stays near where frames are few.
//
// A network that gives its own deviations widens them on a poor frame, and yet draws a coherent pose there. Following
// the misfit would narrow that frame's bound again, which tuning on good frames cannot show.
func Prior(givesDeviations bool) Model {
	m := Default
	if givesDeviations {
		m.Misfit = 0.1
	}
	return m
}

// moved changes each size by a factor, and Misfit by its odds.
func moved(m Model, x []float64) Model {
	odds := m.Misfit / (1 - m.Misfit) * math.Exp(x[5])
	return Model{
		Keypoint: m.Keypoint * math.Exp(x[0]),
		Across:   m.Across * math.Exp(x[0]+x[1]), Along: m.Along * math.Exp(x[0]+x[2]),
		Tilt: m.Tilt * math.Exp(x[0]+x[3]), Roll: m.Roll * math.Exp(x[0]+x[4]),
		Misfit: odds / (1 + odds), Rigid: m.Rigid,
	}
}

// Labelled is a detection's errors, with the true pose.
type Labelled struct {
	*Errors
	Truth geom.Pose
}

// Tune finds the likeliest model of the prior's kind.
func Tune(frames []Labelled, prior Model) (Model, error) {
	// The least cost lies at nearly the same pose under every model of a kind.
	centres := make([]geom.Pose, len(frames))
	for i, e := range frames {
		fit, err := e.Fit(prior)
		if err != nil {
			return Model{}, err
		}
		centres[i] = fit.Centre
	}
	surprise := func(x []float64) (sum float64) {
		for _, step := range x[1:] {
			sum += step * step / (2 * priorSpread * priorSpread)
		}
		for i, e := range frames {
			sum += e.surprise(moved(prior, x), centres[i], e.Truth)
		}
		return sum
	}
	settings := &optimize.Settings{Converger: &optimize.FunctionConverge{Absolute: 1e-4, Iterations: 40}, FuncEvaluations: 3000}
	best, err := optimize.Minimize(optimize.Problem{Func: surprise}, make([]float64, 6), settings, &optimize.NelderMead{SimplexSize: 0.7})
	if err != nil {
		return Model{}, fmt.Errorf("no noise model fits these frames: %w", err)
	}
	m := moved(prior, best.X)
	return m, object.CheckNoise(m)
}

// surprise is the negative log likelihood of the residuals, and of the pose's error given them. Each is a Student t,
// so that a gross error does not pull far.
func (e *Errors) surprise(m Model, centre, truth geom.Pose) float64 {
	student := func(squared, dimensions float64) float64 {
		return (tailFreedom + dimensions) / 2 * math.Log1p(squared/tailFreedom)
	}
	residuals := e.spare*math.Log(m.Keypoint) + student(e.cost/(m.Keypoint*m.Keypoint), e.spare)

	rows := e.Rows(m)
	information := fitset.Information(rows, centre.R, e.centroid)
	score := max(0, fitset.Cost(rows, truth)-fitset.Cost(rows, centre))
	sum := residuals - geom.LogDet(information[:])/2 + student(score, 6)
	if math.IsNaN(sum) {
		return math.Inf(1)
	}
	return sum
}
