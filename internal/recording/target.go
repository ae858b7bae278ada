package recording

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"slue/internal/capture"
	"slue/internal/ground/geom"
	"slue/internal/ground/tf"
	"slue/internal/ground/typed"
)

// worldFrame is the one that a BOP scene's cam_R_w2c and cam_t_w2c are of.
const worldFrame = "world"

// hidesTF is the error for labels that cannot show TF's error in the target frame.
func hidesTF(frame string, why error) error {
	return fmt.Errorf("these true poses cannot show TF's error in %q: %w; give them in that frame, "+
		"or leave out --target-frame and state TF's limits when you run, with tf_error or --tf-error", frame, why)
}

// bagTarget places a bag's images in the target frame, as the node would.
type bagTarget struct {
	capture.Target
	*bagPoses
}

func (s *bagSource) readTarget(o Options) (*bagTarget, error) {
	target := o.Target
	poses, err := s.poses(o)
	if err != nil {
		return nil, err
	}
	frames := poses.tree.Frames()
	isCamera := len(poses.headers) > 0 && tf.Name(poses.headers[0].FrameID) == target.Frame
	if !isCamera && !slices.Contains(frames, target.Frame) {
		return nil, poses.lacking(fmt.Errorf("--target-frame is %q, and the bag's TF has only the frames %q", target.Frame, frames))
	}
	for _, t := range s.truths {
		if err := t.checkIndependent(target.Frame); err != nil {
			return nil, hidesTF(target.Frame, err)
		}
	}
	return &bagTarget{Target: target, bagPoses: poses}, nil
}

// poses reads the bag at most once, and only if its labels have not.
func (s *bagSource) poses(o Options) (_ *bagPoses, err error) {
	if s.truths != nil {
		return s.truths[0].bagPoses, nil
	}
	if s.unlabelled == nil {
		s.unlabelled, err = readPoses(s.Bag, s.topics[0], nil, o)
	}
	return s.unlabelled, err
}

// checkIndependent passes over the images that have no label, or no place.
func (t *truth) checkIndependent(target string) error {
	for _, image := range t.headers {
		stamp := image.Stamp.SinceEpoch()
		_, unlabelled := t.at(image)
		_, unplaced := t.tree.Lookup(target, image.FrameID, stamp)
		if unlabelled != nil || unplaced != nil {
			continue
		}
		if err := t.tree.CheckIndependent(target, image.FrameID, t.object, stamp); err != nil {
			return err
		}
	}
	return nil
}

func (t *bagTarget) locate(c *capture.Capture) {
	t.Locate(c, "", func() (tf.Fix, error) {
		fix, err := t.tree.Locate(t.Frame, c.Header.FrameID, c.Header.Stamp.SinceEpoch(), t.Limits)
		if errors.Is(err, tf.ErrUnlinked) {
			err = t.lacking(err)
		}
		return fix, err
	})
}

// locateInWorld reads an entry of a scene's cameras. Each image has a pose of its own, so the clock's limit costs nothing.
func locateInWorld(c *capture.Capture, entry typed.Raw, target capture.Target) {
	target.Locate(c, "", func() (fix tf.Fix, err error) {
		if fix.Pose, err = cameraInWorld(entry); err != nil {
			return fix, err
		}
		if target.Limits != nil {
			fix.Slack = &target.Limits.Slack
		}
		return fix, nil
	})
}

func cameraInWorld(entry typed.Raw) (pose geom.Pose, err error) {
	var world struct {
		R [9]float64 `json:"cam_R_w2c" required:""`
		T [3]float64 `json:"cam_t_w2c" required:""`
	}
	if err := typed.BindKnown(entry, &world, nil); err != nil {
		return pose, err
	}
	r, ok := geom.NearestRotation(world.R)
	if !ok || !geom.Finite(world.T[:]...) {
		return pose, errors.New("cam_R_w2c is not a rotation, or cam_t_w2c is not finite")
	}
	return geom.Invert(geom.Pose{R: r, T: geom.Scale(metresPerBOP, world.T)}), nil
}

// holdStill gives each instance of a scene one pose in the world, and fails if the labels do not. They are relative to
// the camera, so only a pose that all the frames share is independent of each camera's.
func holdStill(frames list) error {
	// These allow for rounding in the files.
	const mostShift, mostTurn = 0.001, 0.1 * math.Pi / 180
	var places []geom.Pose
	instances := 0
	for _, f := range frames {
		if f.Fixed.Camera == nil {
			continue
		}
		instances = max(instances, len(f.Truths))
		for i, truth := range f.Truths {
			placed := f.Fixed.Place(truth)
			known := slices.IndexFunc(places, func(place geom.Pose) bool {
				e := geom.Offset(place, placed)
				return geom.Norm(geom.Vec(e[:3])) < mostShift && geom.Norm(geom.Vec(e[3:])) < mostTurn
			})
			if known < 0 {
				places = append(places, placed)
			} else {
				f.Truths[i] = f.Fixed.Unplace(places[known])
			}
		}
	}
	if len(places) > instances {
		return hidesTF(worldFrame, errors.New("they are relative to the camera, and the object does not stand still in that frame to 1 mm and 0.1°"))
	}
	return nil
}
