// Package detector finds an object's keypoints in an image, with the ONNX networks of an object folder.
//
// A finder sees the whole frame, at one size or over a pyramid. If there is a refiner, it then looks closely at
// the windows that the finder proposes. A detector keeps nothing from one frame to the next: Follow and Find are
// handed what was last found.
//
// Pixel centres lie at whole coordinates.
package detector

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/stat"

	"slue/internal/ground/picture"
)

// Image is a struct of Width and Height int, and RGB []byte with no padding between rows.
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

// Detector runs one object's networks. It is not safe for concurrent use.
type Detector struct {
	finder, refiner *network
	gate            Gate
	instances       int
}

// New loads the networks, and refuses any whose shapes do not fit the object's description.
func New(o *Object, options Options) (*Detector, error) { return load(o, options, nil) }

// NewSeveral is New for each object. Those with the same finder share it.
func NewSeveral(objects []*Object, options Options) (all []*Detector, err error) {
	for _, o := range objects {
		d, err := load(o, options, all)
		if err != nil {
			for _, loaded := range all {
				err = errors.Join(err, loaded.Close())
			}
			return nil, err
		}
		all = append(all, d)
	}
	return all, nil
}

func load(o *Object, options Options, others []*Detector) (*Detector, error) {
	if err := startRuntime(); err != nil {
		return nil, err
	}
	session, err := options.session()
	if err != nil {
		return nil, err
	}
	defer session.Destroy()
	d := &Detector{gate: o.Gate, instances: 1}
	if o.Tracks() {
		d.instances = max(o.Instances, 1)
	}
	finder := *o.finder
	finder.Output.spareWindows = d.instances - 1
	for i := 0; i < len(others) && d.finder == nil && err == nil; i++ {
		d.finder, err = others[i].finder.sharedWith(&finder, len(o.Keypoints))
	}
	if d.finder == nil && err == nil {
		d.finder, err = loadNetwork(&finder, len(o.Keypoints), session)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", o.finder.File, err)
	}
	if o.refiner != nil {
		if d.refiner, err = loadNetwork(o.refiner, len(o.Keypoints), session); err != nil {
			return nil, errors.Join(fmt.Errorf("%s: %w", o.refiner.File, err), d.Close())
		}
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

func (d *Detector) detect(s *Sight) (Detection, error) {
	if d.finder.Input.Resize == "pyramid" {
		return d.search(s)
	}
	frame := s.frame
	whole, err := wholeView(frame, &d.finder.Input)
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

	var best reading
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

func (d *Detector) refine(frame Image, w window) (reading, error) {
	v, err := windowView(frame, &d.refiner.Input, w)
	if err != nil {
		return reading{}, err
	}
	r, err := d.refiner.run(v)
	if len(r.proposals) > 0 {
		r.next = r.proposals[0].window
	}
	return r, err
}
