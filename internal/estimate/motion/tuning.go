package motion

import (
	"errors"

	"slue/internal/ground/geom"
)

// Tuning is the filter's constants. They set how large its bounds are, and calibration makes those hold whatever they are.
type Tuning struct {
	// Jerk, in m/s^2.5, and Swerve, in rad/s^1.5, are the white noises that change the acceleration and the spin.
	Jerk   float64 `json:"jerk" required:""`
	Swerve float64 `json:"swerve" required:""`
	// Lasts is for how many seconds an acceleration or a spin goes on.
	Lasts float64 `json:"lasts_s" required:""`
	// Noise scales an image's deviations. Bias does so for the part that its neighbours share, which no filter removes.
	Noise float64 `json:"noise" required:""`
	Bias  float64 `json:"bias" required:""`
	// These are the deviations of TF's slow error in the camera's place, in metres and radians.
	TFShift float64 `json:"tf_shift" required:""`
	TFTurn  float64 `json:"tf_turn" required:""`
	// Joint and Velocity scale those ellipsoids against the position's.
	Joint    float64 `json:"joint" required:""`
	Velocity float64 `json:"velocity" required:""`
	// These scale the bounds of those situations against the steady one's.
	New     float64 `json:"new" required:""`
	Refound float64 `json:"refound" required:""`
	Hidden  float64 `json:"hidden" required:""`
}

// DefaultTuning was fitted on simulated chases of a model car.
var DefaultTuning = Tuning{
	Jerk: 4.2, Swerve: 1.5, Lasts: 0.45, Noise: 1.4, Bias: 0.6, TFShift: 0.009, TFTurn: 0.005, Joint: 1.5, Velocity: 1,
	New: 0.85, Refound: 1.6, Hidden: 1.5,
}

// Searched are those that change the bounds of a situation that is calibrated apart.
func (t *Tuning) Searched() []*float64 {
	return []*float64{&t.Jerk, &t.Swerve, &t.Lasts, &t.Noise, &t.Bias, &t.TFShift, &t.TFTurn, &t.Joint, &t.Velocity}
}

// Factor is a situation's.
func (t *Tuning) Factor(s Situation) *float64 {
	return [Situations]*float64{Steady: new(1.0), New: &t.New, Refound: &t.Refound, Hidden: &t.Hidden}[s]
}

// Check refuses what no search gives.
func (t Tuning) Check() error {
	const least, most = 1e-6, 1e6
	for _, x := range append(t.Searched(), &t.New, &t.Refound, &t.Hidden) {
		if !geom.Finite(*x) || *x < least || *x > most {
			return errors.New("each constant must be from 1e-6 to 1e6")
		}
	}
	if t.Joint < 1 {
		return errors.New("joint must be at least 1")
	}
	return nil
}
