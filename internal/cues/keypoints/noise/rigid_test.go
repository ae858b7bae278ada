package noise

import (
	"math"
	"testing"

	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
)

func TestARigidCostIsTheMahalanobisDistanceOfAShiftOrOfAnyTurn(t *testing.T) {
	rng, rigid := posetest.Rand(5), planted
	rigid.Rigid = true
	for range 20 {
		f, _ := draw(rng, planted)
		information := fitset.Information(f.whitened(planted), f.pose.R, f.centroid)
		covariance := information
		fit, err := f.Fit(rigid)
		if err != nil || !geom.InvertDefinite(covariance[:]) || fit.Least > 1e-12 {
			t.Fatalf("%+v, %v", fit, err)
		}
		shift := geom.Scale(0.1, posetest.Gaussian(rng))
		shifted := geom.Pose{R: f.pose.R, T: geom.Add(f.pose.T, shift)}
		if got, want := fit.Score(shifted), geom.SquaredDistance(covariance[:], append(shift[:], 0, 0, 0)); math.Abs(got/want-1) > 1e-6 {
			t.Errorf("a shift scores %g, want %g", got, want)
		}
		for _, angle := range []float64{0.01, 0.5, 2, math.Pi} {
			// The turn about the centroid comes with the shift that suits it best.
			axis, ofTurn := geom.Unit(posetest.Gaussian(rng)), geom.Block(covariance, 3, 3)
			if !geom.InvertDefinite(ofTurn[:]) {
				t.Fatal("no information")
			}
			best := geom.Apply(geom.Block(covariance, 0, 3), geom.Apply(ofTurn, geom.Scale(math.Sin(angle), axis)))
			turned := geom.Pose{R: geom.Mul(geom.Exp(geom.Scale(angle, axis)), f.pose.R)}
			turned.T = geom.Sub(geom.Add(geom.Transform(f.pose, f.centroid), best), geom.Apply(turned.R, f.centroid))
			rho := geom.Scale(2*math.Sin(angle/2), axis)
			if got, want := fit.Score(turned), geom.Dot(rho, geom.Apply(ofTurn, rho)); math.Abs(got/want-1) > 1e-6 {
				t.Errorf("a turn of %g scores %g, want %g", angle, got, want)
			}
		}
	}
}
