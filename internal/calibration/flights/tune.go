package flights

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"

	"slue/internal/estimate/motion"
	"slue/internal/ground/geom"
	"slue/internal/object"
)

// A tuner seeks the filter whose bounds are smallest on some flights, once each class is calibrated on them.
type tuner struct {
	object    *object.Object
	stretches []Stretch
	alpha     float64
}

// tunedAges are those that users of a state mostly ask for.
var tunedAges = [...]time.Duration{33 * time.Millisecond, 100 * time.Millisecond, 300 * time.Millisecond}

// Tune starts from a tuning, and tries so many others. The flights must then stay out of the calibration.
func Tune(o *object.Object, start motion.Tuning, flights []Flight, alpha float64, tries int) motion.Tuning {
	const mostMoments = 2400
	t := tuner{object: o, alpha: alpha}
	flights = Stamped(flights)
	for _, f := range flights {
		longest := slices.MaxFunc(f, func(a, b Stretch) int { return len(a) - len(b) })
		t.stretches = append(t.stretches, longest[:min(len(longest), mostMoments/len(flights)+1)])
	}
	if size, _ := t.try(start); !geom.Finite(size) {
		return start
	}

	// The search is over the logarithms of the constants' ratios to the start, which few flights should not move far.
	const pull = 0.02
	at := func(logs []float64) motion.Tuning {
		tuning := start
		for i, constant := range tuning.Searched() {
			*constant *= math.Exp(logs[i])
		}
		return tuning
	}
	cost := func(logs []float64) float64 {
		if at(logs).Check() != nil {
			return math.MaxFloat32
		}
		size, _ := t.try(at(logs))
		if !geom.Finite(size) {
			return math.MaxFloat32
		}
		return size + pull*floats.Dot(logs, logs)
	}
	origin := make([]float64, len(start.Searched()))
	found, err := optimize.Minimize(optimize.Problem{Func: cost}, origin, &optimize.Settings{FuncEvaluations: tries}, &optimize.NelderMead{SimplexSize: 0.7})
	if err != nil {
		return start
	}
	return t.evened(at(found.X))
}

// evened gives the situations like scores, since a window takes the worst of them all.
func (t tuner) evened(tuning motion.Tuning) motion.Tuning {
	_, scales := t.try(tuning)
	evened := tuning
	for situation := range motion.Situations {
		if ratio := scales[situation] / scales[motion.Steady]; ratio > 0 {
			*evened.Factor(situation) *= math.Sqrt(ratio)
		}
	}
	if evened.Check() != nil {
		return tuning
	}
	return evened
}

// try gives the mean logarithm of the calibrated bounds' size, and each situation's largest scale.
func (t tuner) try(tuning motion.Tuning) (size float64, scales [motion.Situations]float64) {
	// The position counts twice.
	const shapes = 4
	logSize := func(shape geom.Mat) float64 { return math.Log(floats.Norm(shape[:], 2)) }
	var scores [motion.Situations][len(tunedAges)][]float64
	count := 0.0
	for _, s := range t.stretches {
		s.eachTrial(t.object, tuning, func(_ int, trial trial) {
			for i, ahead := range tunedAges {
				age := trial.moment.Stamp - trial.Seen + ahead
				p := trial.Predict(age)
				if score := trial.score(t.object, &p, age); score != unknown && age <= motion.Horizon {
					scores[trial.Situation()][i] = append(scores[trial.Situation()][i], score)
					size += 2*logSize(p.Translation) + logSize(geom.Block(p.Shape, 3, 3)) + logSize(p.VelocityShape)
					count++
				}
			}
		})
	}
	for situation, ages := range scores {
		for _, own := range ages {
			if own == nil {
				continue
			}
			slices.Sort(own)
			scale := stat.Quantile(1-t.alpha, stat.Empirical, own, nil)
			scales[situation] = max(scales[situation], scale)
			size += float64(shapes*len(own)) * math.Log(scale)
		}
	}
	return size / count, scales
}
