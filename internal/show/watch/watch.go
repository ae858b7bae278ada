// Package watch is the objects that a node or a replay watches: it bounds what was seen of each, and makes the
// messages of a whole frame.
package watch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"slue/detector"
	"slue/internal/ground/geom"
	"slue/internal/ground/tf"
	"slue/internal/object"
	"slue/internal/show/health"
	"slue/msgs"
	"slue/pipeline"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

// EachAlone is what to say of several objects' probabilities.
const EachAlone = "each probability is for that object alone; the chance that all the bounds of a frame hold is lower"

// Target is one object.
type Target struct {
	msgs.Outputs
	Calibration *pipeline.Calibration
	Monitor     *health.Monitor
	// Prefix starts a log line about it. It is empty if there is no other object.
	Prefix string

	poseTopic string
	// These are by instance: its last rotation, and whether its markers are on show.
	turned map[int]geom.Mat
	marked map[int]bool
}

// List is in the order in which the objects were given. One goroutine may call Bound and Messages.
type List []*Target

// Paired gives each folder its calibration, which is empty for its own.
func Paired(folders, calibrations []string) ([]string, error) {
	if len(calibrations) == 0 {
		return make([]string, len(folders)), nil
	}
	if len(calibrations) != len(folders) {
		return nil, fmt.Errorf("there are %d objects and %d calibrations; give one for each, in their order, or none", len(folders), len(calibrations))
	}
	return calibrations, nil
}

// Load reads the objects for the node of this name. childFrame renames the TF frame of a lone one.
func Load(node string, folders, calibrations []string, childFrame string) (l List, err error) {
	folders = object.Folders(folders)
	if calibrations, err = Paired(folders, calibrations); err != nil {
		return nil, err
	}
	if len(folders) > 1 && childFrame != "" {
		return nil, errors.New("child_frame is for one object; each of several has the TF frame of its name")
	}
	for i, folder := range folders {
		t := &Target{poseTopic: msgs.TopicPose, turned: map[int]geom.Mat{}, marked: map[int]bool{}}
		if t.Object, t.Calibration, err = pipeline.Load(folder, calibrations[i]); err != nil {
			return nil, err
		}
		t.ChildFrame = childFrame
		name := node
		if len(folders) > 1 {
			t.Prefix = t.Object.Name + ": "
			t.poseTopic = "~/" + Token(t.Object.Name) + "/pose"
			name += ": " + t.Object.Name
		}
		t.Monitor = health.New(name, t.Object.Name, t.Calibration)
		for k, other := range l {
			if other.poseTopic == t.poseTopic || slices.ContainsFunc(other.Frames(), func(f string) bool { return slices.Contains(t.Frames(), f) }) {
				return nil, fmt.Errorf("%s and %s would share a TF frame or a topic; give each a name of its own, "+
					"or for two of one object, set instances in its %s", folders[k], folder, detector.ObjectFile)
			}
		}
		l = append(l, t)
	}
	return l, nil
}

// Frames are the TF frames of the object's instances.
func (t *Target) Frames() (frames []string) {
	for instance := range t.Object.Instances {
		frames = append(frames, tf.Name(tf.Numbered(cmp.Or(t.ChildFrame, t.Object.Name), instance)))
	}
	return frames
}

// Objects are the targets'.
func (l List) Objects() (objects []*detector.Object) {
	for _, t := range l {
		objects = append(objects, t.Object)
	}
	return objects
}

// Tracks says which objects are tracked: those whose calibration was.
func (l List) Tracks() (tracks []bool) {
	for _, t := range l {
		tracks = append(tracks, t.Calibration.Tracks())
	}
	return tracks
}

// Levels are each calibration's at α, or at its own if that is nil.
func (l List) Levels(alpha *float64) (levels []*conformal.Level, err error) {
	for _, t := range l {
		level, err := t.Calibration.Scores.At(*cmp.Or(alpha, &t.Calibration.Alpha))
		if err != nil {
			return nil, fmt.Errorf("%s%w", t.Prefix, err)
		}
		levels = append(levels, level)
	}
	return levels, nil
}

// Answer is the result for one instance, or says why an object has none.
type Answer struct {
	pipeline.Result
	Target *Target
	// Index is the target's in the List.
	Index int
}

// Bound solves for all that a pipeline.Group saw in a frame. A symmetric object stays in the equivalent pose that it
// was last in.
func (l List) Bound(ctx context.Context, seen [][]pipeline.Observation, levels []*conformal.Level, options uncertainty.Options) (answers []Answer) {
	for i, t := range l {
		for _, o := range seen[i] {
			if last, known := t.turned[o.Instance]; known {
				o = o.Nearest(last)
			}
			if o.Status == uncertainty.OK {
				t.turned[o.Instance] = o.Centre.R
			}
			answers = append(answers, Answer{o.Bound(ctx, levels[i], options), t, i})
		}
	}
	return answers
}

// Received counts a frame.
func (l List) Received() {
	for _, t := range l {
		t.Monitor.Received()
	}
}

// Dropped counts a frame that a later one displaced.
func (l List) Dropped() {
	for _, t := range l {
		t.Monitor.Dropped()
	}
}

// Processed records an answer, and gives a warning to log if a doubt about its guarantee has just arisen.
func (a *Answer) Processed(latency time.Duration) string {
	if warning := a.Target.Monitor.Processed(&a.Result, latency); warning != "" {
		return a.Target.Prefix + warning
	}
	return ""
}

// Report is the diagnostics of every object.
func (l List) Report(elapsed time.Duration, inputFault string) (statuses []msgs.DiagnosticStatus) {
	for _, t := range l {
		statuses = append(statuses, t.Monitor.Report(elapsed, inputFault)...)
	}
	return statuses
}
