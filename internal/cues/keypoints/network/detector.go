// Package network finds an object's keypoints in an image, with the ONNX networks of an object folder.
//
// A finder sees the whole frame, at one size or over a pyramid. If there is a refiner, it then looks closely at
// the windows that the finder proposes. A detector keeps nothing from one frame to the next: Follow and Find are
// handed what was last found.
//
// Pixel centres lie at whole coordinates.
package network

import (
	"errors"

	"gonum.org/v1/gonum/stat"

	"slue/internal/ground/onnx"
	"slue/internal/ground/picture"
	"slue/internal/object"
)

// Image is 8-bit RGB.
type Image = picture.Image

// Detection has an entry for each of the object's keypoints.
type Detection struct {
	Pixels      [][2]float64
	Confidences []float64 // from 0 to 1
	// Deviations are the errors that the network expects, as standard deviations in pixels. Most networks give none.
	Deviations []float64
	// Zoom is the image's pixels per pixel of the last network's input. Errors grow with it.
	Zoom float64

	// next is the window that the refiner would choose for another look.
	next window
}

// MeanConfidence tells a right detection from a coherently wrong one.
func (d Detection) MeanConfidence() float64 { return stat.Mean(d.Confidences, nil) }

// Detector runs one object's networks. It is safe for concurrent use.
type Detector struct {
	finder, refiner *network
	gate            object.Gate
	instances       int
}

// Load refuses any network whose shapes do not fit its object's description. Objects with the same finder share it.
func Load(objects []*object.Object, options onnx.Options) (all []*Detector, err error) {
	var finders []*network
	for _, o := range objects {
		d, err := load(o, options, finders)
		if err != nil {
			for _, loaded := range all {
				err = errors.Join(err, loaded.Close())
			}
			return nil, err
		}
		all = append(all, d)
		finders = append(finders, d.finder)
	}
	return all, nil
}

func load(o *object.Object, options onnx.Options, finders []*network) (_ *Detector, err error) {
	d := &Detector{gate: o.Gate, instances: 1}
	if o.Tracks() {
		d.instances = max(o.Instances, 1)
	}
	if d.finder, err = loadNetwork(o.Finder, len(o.Keypoints), options, finders); err != nil {
		return nil, err
	}
	d.finder.output.spareWindows = d.instances - 1
	if o.Refiner == nil {
		return d, nil
	}
	if d.refiner, err = loadNetwork(o.Refiner, len(o.Keypoints), options, nil); err != nil {
		return nil, errors.Join(err, d.Close())
	}
	return d, nil
}

// Close frees the networks.
func (d *Detector) Close() error {
	err := d.finder.close()
	if d.refiner != nil {
		err = errors.Join(err, d.refiner.close())
	}
	return err
}

// Detect finds the keypoints of one instance. Without the object, they come with low confidences.
func (d *Detector) Detect(frame Image) (Detection, error) {
	found, _, err := d.Follow(frame, Detection{})
	return found, err
}

func (d *Detector) detect(s *Scans) (Detection, error) {
	if d.finder.input.Resize == "pyramid" {
		return d.search(s)
	}
	frame := s.frame
	whole, err := wholeCrop(frame, &d.finder.input)
	if err != nil {
		return Detection{}, err
	}
	found, err := d.finder.run(whole)
	if err != nil || d.refiner == nil {
		return found.Detection, err
	}
	return d.refineTwice(frame, found.proposals)
}

// convincing is the mean confidence at which the finder's other windows are not worth a look.
const convincing = 0.4

// refineTwice serves finders that see the frame at one size. Stored calibrations rest on each of its steps.
func (d *Detector) refineTwice(frame Image, proposals []proposal) (Detection, error) {
	if len(proposals) == 0 {
		return Detection{}, errors.New("the finder's output is not a number")
	}

	var best output
	for i, p := range proposals {
		r, err := d.refine(frame, p.window)
		if err != nil {
			return Detection{}, err
		}
		if i == 0 || r.MeanConfidence() > best.MeanConfidence() {
			best = r
		}
		if best.MeanConfidence() >= convincing {
			break
		}
	}
	if len(best.proposals) == 0 {
		return best.Detection, nil
	}
	// The refiner frames the object better than the finder did, so it looks again.
	again, err := d.refine(frame, best.proposals[0].window)
	if err != nil {
		return Detection{}, err
	}
	return merge(best.Detection, again.Detection), nil
}

func (d *Detector) refine(frame Image, w window) (output, error) {
	c, err := windowCrop(frame, &d.refiner.input, w)
	if err != nil {
		return output{}, err
	}
	r, err := d.refiner.run(c)
	if len(r.proposals) > 0 {
		r.next = r.proposals[0].window
	}
	return r, err
}
