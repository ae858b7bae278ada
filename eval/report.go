package eval

import (
	"slue/internal/calibration/review"
	"slue/internal/estimate"
	"slue/internal/ground/chance"
	"slue/internal/ground/geom"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

// Report is the content of report.json, which docs/commands.md describes.
type Report struct {
	Object string `json:"object"`
	Data   string `json:"data"`
	// Summary is nil unless a calibration was tested, and Provenance unless the slue command made the report.
	Summary    *review.Summary    `json:"summary,omitempty"`
	Provenance *review.Provenance `json:"provenance,omitempty"`
	// Runs is nil for stills.
	Runs *review.Runs `json:"runs,omitempty"`
	// Calibration is the source of the one that was tested, and is empty if the frames were split.
	Calibration string `json:"calibration"`
	Splits      int    `json:"splits"`
	Frames      int    `json:"frames"`
	Passed      int    `json:"frames_passed"`
	// Unmatched is how many of those were detections that no label accounts for. Each counts as a miss.
	Unmatched int `json:"unmatched"`
	// Symmetric says that every figure is up to the object's symmetries.
	Symmetric bool `json:"symmetric"`
	// Tuned frames are left out of all else.
	Tuned int `json:"frames_tuned"`
	// Tracked is how many of the frames that passed were found from the frame before.
	Tracked int `json:"frames_tracked"`
	// Independent is how many independent frames those that passed are worth. The intervals go by it.
	Independent int `json:"frames_independent"`
	// These say how the frames, and the calibration's, were labelled, where that is recorded.
	Labels            []string `json:"labels,omitempty"`
	CalibrationLabels []string `json:"calibration_labels,omitempty"`
	// Mode is that of the headline: the bound's size, the errors, the held-out coverage, the statuses and the curve.
	Mode         conformal.Mode `json:"mode"`
	Bound        size           `json:"bound"`
	Errors       errorRow       `json:"errors"`
	HeldOut      []heldOutRow   `json:"held_out"`
	ByRange      []groupRow     `json:"by_range"`
	ByConfidence []groupRow     `json:"by_confidence"`
	// ByCombination is nil unless the frames have several.
	ByCombination []combinationRow `json:"by_combination,omitempty"`
	// Evidence is nil unless the frames allow several choices of cues, cameras or views.
	Evidence []evidenceRow `json:"evidence,omitempty"`
	// Statuses are at the first α, as shares of all labelled frames.
	Statuses   map[uncertainty.Status]float64 `json:"statuses"`
	Coverage   []coverageRow                  `json:"coverage"`
	Curve      []curvePoint                   `json:"coverage_curve"`
	Methods    []methodRow                    `json:"methods"`
	Projection map[string]share               `json:"within_5px"`
	// Distance is ADD, or ADD-S for a symmetric object: the share of the labels met within a tenth of its diameter.
	Distance share      `json:"add_s"`
	Paper    []paperRow `json:"paper,omitempty"`
	Stages   []stageRow `json:"stages"`
	Examples []example  `json:"examples"`
	Warnings []string   `json:"warnings"`

	// With a window, every stated probability is for that many seconds. Only the Summary and Runs count windows.
	window float64

	alphas             []float64
	headline, averaged *series
	apart              []*series
	// These are what a Table pools. The first three are over the labels.
	bounded, projected, placed, heldSet, heldEllipsoid tally
}

type share chance.Share

// size is medians. A trial without a bound counts as infinitely large, so a median is null if most are.
type size struct {
	Centimetres *float64 `json:"median_longest_axis_cm"`
	Degrees     *float64 `json:"median_max_angle_deg"`
	Litres      *float64 `json:"median_translation_litres"`
}

type errorRow struct {
	Centimetres *float64 `json:"p90_along_sight_cm"`
	Degrees     *float64 `json:"p90_angle_deg"`
}

// heldOutRow counts a frame without a bound as a miss.
type heldOutRow struct {
	Tested     string  `json:"tested_on"`
	Frames     int     `json:"frames"`
	Calibrated int     `json:"calibration_frames"`
	Stated     float64 `json:"stated"`
	// Least is the lowest coverage of the set that chance explains.
	Least     float64 `json:"least_by_chance"`
	Set       share   `json:"set"`
	Ellipsoid share   `json:"ellipsoid"`
}

type groupRow struct {
	From   float64 `json:"from"`
	To     float64 `json:"to"`
	Frames int     `json:"frames"`
	Set    share   `json:"set"`
	size
}

type coverageRow struct {
	Alpha     float64        `json:"alpha"`
	Mode      conformal.Mode `json:"mode"`
	Stated    float64        `json:"stated"`
	Keypoints share          `json:"keypoints"`
	Set       share          `json:"set"`
	Ellipsoid share          `json:"ellipsoid"`

	series *series
}

type curvePoint struct {
	Alpha      float64 `json:"alpha"`
	Stated     float64 `json:"stated"`
	Set        share   `json:"set"`
	Covariance share   `json:"covariance"`
}

type methodRow struct {
	Name         string                     `json:"name"`
	Alpha        float64                    `json:"alpha"`
	Frames       int                        `json:"frames"`
	Trials       int                        `json:"trials"`
	Statuses     map[uncertainty.Status]int `json:"statuses"`
	Coverage     share                      `json:"coverage"`
	Centimetres  *float64                   `json:"median_longest_axis_cm"`
	Degrees      *float64                   `json:"median_max_angle_deg"`
	Litres       *float64                   `json:"median_translation_litres"`
	CubicDegrees *float64                   `json:"median_angular_deg3"`
	Ms           *float64                   `json:"median_ms"`

	series *series
}

type stageRow struct {
	Name   string   `json:"name"`
	Median *float64 `json:"median_ms"`
	Slow   *float64 `json:"p99_ms"`
}

type example struct {
	ID          string   `json:"id"`
	Kind        string   `json:"kind"`
	Covered     bool     `json:"covered"`
	Centimetres *float64 `json:"longest_axis_cm"`
	Degrees     *float64 `json:"max_angle_deg"`
	Litres      *float64 `json:"translation_litres"`
	Pixels      float64  `json:"projection_error_px"`

	answer estimate.Answer
	truth  geom.Pose
	jpeg   []byte
}
