// Package review judges a calibration by its test, and says in plain sentences what someone who signs for it must know.
package review

import (
	"context"
	"fmt"

	"slue/internal/calibration"
	"slue/internal/estimate"
)

// A Trial is a labelled frame under a calibration.
type Trial struct {
	*calibration.Labelled
	// If it is Bounded, InSet and InBound say where its true pose lies. Far is more than twice as far as the bound reaches.
	Bounded, InSet, InBound, Far bool
	// Margin is that of the fit set, and zero for boxes. It judges the frames that were left out after this one.
	Margin float64
	// Margins take its place where combinations are calibrated apart. They have those that are promised a bound.
	Margins map[string]float64
	// Uncalibrated says that it passed the gate, and that its combination is promised nothing. It is not Bounded.
	Uncalibrated bool
	// MadeState says that its recording tuned or calibrated the state.
	MadeState bool

	// answer is the node's.
	answer *estimate.Answer
}

// Summary is the first screen of a report.
type Summary struct {
	Verdict Verdict `json:"verdict"`
	// Finding gives the verdict's grounds, and Cause is the likely one of a failure.
	Finding string `json:"finding"`
	Cause   string `json:"likely_cause,omitempty"`

	Alpha       float64 `json:"alpha"`
	Probability float64 `json:"probability"`
	// Window is zero unless the probability is that of no wrong bound in so many seconds.
	Window float64 `json:"window_s,omitempty"`
	// Confidence is 0 if the probability is an average over calibrations too.
	Confidence  float64 `json:"confidence"`
	AverageOver string  `json:"average_over"`
	// Gate is the least mean confidence of a frame that passes.
	Gate       float64                `json:"gate"`
	Conditions calibration.Conditions `json:"conditions"`
	// CameraFrame is the TF frame of the test's first image.
	CameraFrame string `json:"camera_frame"`
	// Recordings is 0 if the calibration is too old to say.
	Recordings int `json:"recordings"`
	Frames     int `json:"frames"`

	// With a Window, the verdict goes by Windows, which is nil if the test has none.
	Windows *Windows `json:"windows,omitempty"`
	// State has a verdict of its own. It is nil unless the calibration has one, and the test is on video.
	State *State `json:"state,omitempty"`

	// Combinations are nil unless the calibration or the test has several.
	Combinations []Apart `json:"combinations,omitempty"`

	Test    Test                 `json:"test"`
	Service Service              `json:"service"`
	Absence *calibration.Absence `json:"absent"`

	// Statements say all of that in words.
	Statements []Statement `json:"statements"`
	NotCovered []string    `json:"not_covered"`
}

// A Statement is a few sentences on one topic.
type Statement struct {
	Topic string `json:"topic"`
	Text  string `json:"text"`
}

// Of takes all the test's frames in their order, whether they passed the gate or not. There must be some.
func Of(ctx context.Context, c *calibration.Calibration, trials []Trial) (*Summary, error) {
	promise, err := c.Promise(c.Alpha)
	if err != nil {
		return nil, err
	}
	trials = answered(ctx, promise, trials)
	s := &Summary{
		Alpha: c.Alpha, Probability: promise.Probability, Window: promise.Window, Confidence: c.Scores.Confidence, AverageOver: c.AverageOver(),
		Conditions: c.Conditions, Recordings: len(c.Recordings), Frames: len(c.Scores.Frames), Absence: c.Absence,
		Test: testOf(c, promise.Probability, trials), Service: serviceOf(trials), Combinations: testApart(c, promise, trials),
	}
	s.CameraFrame = trials[0].Header.FrameID
	if cue := c.Model.Keypoints(); cue != nil {
		s.Gate = cue.LeastConfidence()
	}
	s.Verdict, s.Finding = s.Test.judge(promise.Probability)
	videos := footageOf(trials)
	if s.Window > 0 && s.Test.Passed > s.Test.Uncalibrated && s.Probability > 0 {
		s.Verdict, s.Finding = s.judgeWindows(c, videos)
	}
	if shortfall := s.shortfall(); shortfall != "" && s.Verdict != Failed {
		s.Verdict = Failed
		s.Finding = fmt.Sprintf("%s of the test's bounds hold the true pose. %s", percent(s.Test.Bound.Value), shortfall)
	}
	s.State = stateOf(c, promise, videos)
	if s.Verdict == Failed {
		s.Cause = likelyCause(trials, s.Service)
	}
	s.Statements = s.statements(c)
	s.NotCovered = s.notCovered(c)
	return s, ctx.Err()
}

func byRecording(trials []Trial) [][]Trial { return calibration.Grouped(trials, (*Trial).Recording) }

func framesOf(trials []Trial) (frames []calibration.Labelled) {
	for _, t := range trials {
		frames = append(frames, *t.Labelled)
	}
	return frames
}

func count[T any](all []T, counts func(T) bool) (n int) {
	for _, one := range all {
		if counts(one) {
			n++
		}
	}
	return n
}
