package calibration

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"math"
	"path"
	"slices"

	"slue/internal/calibration/flights"
	"slue/internal/estimate"
	"slue/internal/ground/geom"
	"slue/internal/ground/picture"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

// Labelled is an observation with the true pose, in the image's TF frame.
type Labelled struct {
	estimate.Observation
	Truth geom.Pose
	// ID is the frame's. Where there are several recordings, it starts with the name of one, as a folder.
	ID string
	// Image is the Digest of the frame's image, if that is known.
	Image string
	// Summed has those of the earlier views in its sum, as far as they are known.
	Summed []string
	// Look is that image's, or nil.
	Look Look
	// Labelling is zero unless the recording says how it was labelled.
	Labelling Labelling
	// Unmatched marks an observation that no label accounts for. It counts as a miss, and its Truth means nothing.
	Unmatched bool
	// Video says that the frame is of one, though its neighbours may have been left out.
	Video bool
	// PartOf names the recording, where the ID's folder is only a piece or a copy of it.
	PartOf string
	// Moments are those of the frame's image, and of the images after it that have no entry. Only an image's first entry
	// has any, and only if the estimator saw every image.
	Moments []flights.Moment
}

// Recording names the frame's, and is "." if there is only one.
func (f *Labelled) Recording() string { return cmp.Or(f.PartOf, f.folder()) }

// folder names the bag, film or scene that the frame was read from.
func (f *Labelled) folder() string { return path.Dir(f.ID) }

// Labelling says how a true pose was found.
type Labelling struct {
	// Method is for people to read.
	Method string
	// Error is what the labels of a stretch share, over the detector's own. No score can show it.
	Error float64
	// Rendered says that the frame is a stand-in for real ones.
	Rendered bool
	// Moves are the first and last frames of each part of the recording in which the object seemed to be elsewhere.
	Moves [][2]int
	// Passed of the recording's frames passed the gate as it was labelled, and Unsure of those are in a move.
	Passed, Unsure int
}

// Scored is Sample against the frame's own label. All the scores of an Unmatched detection are infinite.
func (f *Labelled) Scored() conformal.Sample {
	s := f.Sample(f.Truth)
	if f.Unmatched {
		infinite := math.Inf(1)
		s.Errors = slices.Repeat([][2]float64{{infinite, infinite}}, len(s.Errors))
		s.Pose, s.Mahalanobis, s.FitMahalanobis = infinite, infinite, infinite
	}
	return s
}

// caution multiplies an error. It takes the label's own to add to the detector's, as it does at worst.
func (f *Labelled) caution() float64 { return 1 + f.Labelling.Error }

func (f *Labelled) cautiousSample() conformal.Sample {
	s := f.Scored()
	factor := f.caution()
	for i, e := range s.Errors {
		s.Errors[i] = [2]float64{factor * e[0], factor * e[1]}
	}
	s.Pose *= factor * factor
	s.Mahalanobis *= factor * factor
	s.FitMahalanobis *= factor * factor
	return s
}

// Digest names an image by its pixels, so that it is known again in another file or bag.
func Digest(image picture.Image) string {
	sum := sha256.Sum256(image.RGB)
	// The letter keeps YAML from taking it for a number.
	return fmt.Sprintf("i%x", sum[:5])
}

// Tuned reports whether the frame's image tuned the model, or taught its networks. Such a frame fits better than a new
// one would, so it must stay out of calibration and evaluation.
func (f *Labelled) Tuned(model estimate.Model) bool {
	return f.restsOn(func(image string) bool { return slices.Contains(model.TunedOn, image) }) || f.Taught(model.Object)
}

func passing(frames []Labelled) []Labelled {
	return slices.DeleteFunc(slices.Clone(frames), func(f Labelled) bool { return f.Status != uncertainty.OK })
}

// Samples scores the frames that passed the gate.
func Samples(frames []Labelled) (samples []conformal.Sample) {
	for _, f := range passing(frames) {
		samples = append(samples, f.Scored())
	}
	return samples
}
