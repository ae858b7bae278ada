package outline

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"slue/internal/cues"
	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
	"slue/internal/ground/onnx"
	"slue/internal/object"
)

// A trace's unknowns are a step (d, ρ) from its pose, a stretch of the whole mesh, and how far outside the outline its
// edge is seen, in metres. Its rows end in a constant.
const (
	StretchAt  = 6
	SpreadAt   = 7
	TraceWidth = 9
)

// leastTraced is the share of the outline that must meet edges. No detection vouches for a view, and busy ground alone
// meets up to half.
const leastTraced = 0.6

// A Guess is where a view should show the middle of the object's box.
type Guess struct {
	Pose geom.Pose
	// Covariance is the error that the camera's own pose gives it.
	Covariance [36]float64
	// Slack is how far from it edges are sought, as a share of the mesh's radius.
	Slack float64
}

// A Trace is what one view's outline says of the poses near a guess, so that many views can be fitted at once.
type Trace struct {
	// Pose is the one that suits this view best.
	Pose geom.Pose
	// Rows allow for the view's own error of the whole pose, with its camera's. Their squares add up to a cost.
	Rows []float64
	// Reach has rows whose squares add up to the mean square of the metres by which the unknowns move the outline.
	Reach []float64
	// Misfit is how far the edges lie from the outline at Pose, in metres.
	Misfit float64
}

// A Tracer measures the mesh's own outline. No tuning moves it.
type Tracer struct {
	meter cues.Meter
	cue   *Cue
}

// OpenTracer takes an object that has a mesh.
func OpenTracer(o *object.Object) (*Tracer, error) {
	cue := New(o).(*Cue)
	cue.LeastSeen = leastTraced
	meter, err := cue.Open(onnx.Options{})
	if err != nil {
		return nil, err
	}
	return &Tracer{meter, cue}, nil
}

// Close frees the network.
func (t *Tracer) Close() error { return t.meter.Close() }

// Trace gives nil if the shot shows too little of the outline, or the guess has no valid covariance.
func (t *Tracer) Trace(shot *cues.Shot, guess Guess) (*Trace, error) {
	middle := t.cue.object.BoxCentre
	pose := geom.Compose(guess.Pose, geom.Pose{R: geom.Identity, T: geom.Scale(-1, middle)})
	measured, err := t.meter.Measure(shot, &cues.Start{Pose: pose}, t.tether(pose, guess.Slack))
	if measured == nil || err != nil {
		return nil, err
	}
	found := measured.(*term)
	noise := &t.cue.Noise
	widening := noise.spread(found) * noise.widening(found)
	play, ok := playRoot(noise.play(found, t.cue.shape.Radius), widening, guess)
	if !ok {
		return nil, nil
	}

	var rows, reach []float64
	var trust, misfit float64
	step := found.distance / found.focal
	for _, m := range found.matches {
		arm := geom.Apply(found.pose.R, geom.Sub(m.place, middle))
		turn, outside := geom.Cross(arm, m.plane), geom.Dot(m.plane, geom.Transform(found.pose, m.place))
		line := slices.Concat(m.plane[:], turn[:], []float64{geom.Dot(m.plane, arm), 1 / step, outside})
		var inPlay mat.VecDense
		inPlay.MulVec(play, mat.NewVecDense(StretchAt, line[:StretchAt]))
		rows = appendScaled(rows, m.weight/(noise.Edge*widening), slices.Concat(inPlay.RawVector().Data, line))
		reach = appendScaled(reach, math.Sqrt(m.trust)*step, line)
		trust += m.trust
		misfit += m.trust * outside * outside
	}
	// The last row of each square is a constant, which no pose changes.
	const kept = (TraceWidth - 1) * TraceWidth
	return &Trace{
		Pose:   geom.Pose{R: found.pose.R, T: geom.Transform(found.pose, middle)},
		Rows:   fitset.WithoutPlay(rows, TraceWidth)[:kept],
		Reach:  appendScaled(nil, 1/math.Sqrt(trust), fitset.Triangle(reach, TraceWidth)[:kept]),
		Misfit: step * math.Sqrt(misfit/trust),
	}, nil
}

// tether has rows that hold the search for edges near a pose. They are no part of a trace.
func (t *Tracer) tether(pose geom.Pose, slack float64) (rows []float64) {
	const corners = 8
	radius := t.cue.shape.Radius
	for k := range corners {
		point := geom.Add(t.cue.shape.Centre, geom.Corner(geom.Vec{radius, radius, radius}, k))
		ray := geom.Project(geom.Identity, geom.Transform(pose, point))
		rows = fitset.BackProjection(rows, geom.Identity, point, ray, 1/(slack*radius*math.Sqrt(corners)))
	}
	return rows
}

// playRoot is the Cholesky factor of all that errs alike in a view's lines: the outline's own play, and the camera's pose.
func playRoot(own fitset.Play, widening float64, guess Guess) (_ *mat.TriDense, ok bool) {
	sight := geom.Unit(guess.Pose.T)
	spheroid := func(across, along float64) (shape geom.Mat) {
		for i := range shape {
			shape[i] = across*across*geom.Identity[i] + (along*along-across*across)*sight[i/3]*sight[i%3]
		}
		return shape
	}
	covariance := geom.Diagonal(spheroid(own.Across, own.Along), spheroid(own.Tilt, own.Roll))
	floats.AddScaledTo(covariance[:], guess.Covariance[:], widening*widening, covariance[:])
	var factors mat.Cholesky
	if !factors.Factorize(mat.NewSymDense(StretchAt, covariance[:])) {
		return nil, false
	}
	var root mat.TriDense
	factors.UTo(&root)
	return &root, true
}

func appendScaled(rows []float64, scale float64, row []float64) []float64 {
	rows = append(rows, row...)
	floats.Scale(scale, rows[len(rows)-len(row):])
	return rows
}
