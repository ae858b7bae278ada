package eval

import (
	"slue/detector"
	"slue/pipeline"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

// Report is the content of report.json, which docs/commands.md describes.
type Report struct {
	Object string `json:"object"`
	Data   string `json:"data"`
	// Calibration is the source of the one that was tested, and is empty if the frames were split.
	Calibration string `json:"calibration"`
	Splits      int    `json:"splits"`
	Frames      int    `json:"frames"`
	Passed      int    `json:"frames_passed"`
	// Statuses are tight-1's at the first α, as shares of all labelled frames.
	Statuses   map[uncertainty.Status]float64 `json:"statuses"`
	Coverage   []coverageRow                  `json:"coverage"`
	Curve      []curvePoint                   `json:"coverage_curve"`
	Methods    []methodRow                    `json:"methods"`
	Projection map[string]share               `json:"within_5px"`
	Stages     []stageRow                     `json:"stages"`
	Examples   []example                      `json:"examples"`
	Warnings   []string                       `json:"warnings"`

	object   *detector.Object
	averaged *series
}

// share has a 95% interval.
type share struct {
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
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
	Name     string                     `json:"name"`
	Alpha    float64                    `json:"alpha"`
	Frames   int                        `json:"frames"`
	Trials   int                        `json:"trials"`
	Statuses map[uncertainty.Status]int `json:"statuses"`
	Coverage share                      `json:"coverage"`
	// A trial without a bound counts as infinitely large, so a median is null if most are.
	Litres       *float64 `json:"median_translation_litres"`
	CubicDegrees *float64 `json:"median_angular_deg3"`
	Ms           *float64 `json:"median_ms"`

	series *series
}

type stageRow struct {
	Name   string   `json:"name"`
	Median *float64 `json:"median_ms"`
	Slow   *float64 `json:"p99_ms"`
}

type example struct {
	ID      string   `json:"id"`
	Kind    string   `json:"kind"`
	Covered bool     `json:"covered"`
	Litres  *float64 `json:"translation_litres"`
	Pixels  float64  `json:"projection_error_px"`

	result pipeline.Result
	truth  uncertainty.Pose
	jpeg   []byte
}
