// Package show is what a node or a replay says of the objects that it watches. The packages below it turn answers
// into lines, messages, the overlay and diagnostics.
package show

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"slue/internal/calibration"
	"slue/internal/estimate"
	"slue/internal/ground/wire"
	"slue/internal/object"
	"slue/internal/show/health"
	"slue/internal/show/messages"
)

// EachAlone is what to say of several objects' probabilities.
const EachAlone = "each probability is for that object alone; the chance that all the bounds of a frame hold is lower"

// Watched is one object.
type Watched struct {
	*messages.Object
	Calibration *calibration.Calibration
	Monitor     *health.Monitor
	// Prefix starts a log line about it. It is empty if there is no other object.
	Prefix string
}

// List is in the order in which the objects were given.
type List []*Watched

// Load reads the objects for the node of this name. childFrame renames the TF frame of a lone one.
func Load(node string, folders, calibrations []string, childFrame string) (l List, err error) {
	pairs, err := calibration.Pairs(folders, calibrations)
	if err != nil {
		return nil, err
	}
	several := len(pairs) > 1
	if several && childFrame != "" {
		return nil, errors.New("child_frame is for one object; each of several has the TF frame of its name")
	}
	for _, pair := range pairs {
		c, err := calibration.Load(pair.Folder, pair.Path)
		if err != nil {
			return nil, err
		}
		w := alone(node, c, childFrame)
		if several {
			w = amongOthers(node, c)
		}
		w.Surveyed = c.Model.Joining.SumsViews()
		if k := slices.IndexFunc(l, w.clashesWith); k >= 0 {
			return nil, fmt.Errorf("%s and %s would share a TF frame or a topic; give each a name of its own, "+
				"or for two of one object, set instances in its %s", pairs[k].Folder, pair.Folder, object.File)
		}
		l = append(l, w)
	}
	return l, nil
}

func alone(node string, c *calibration.Calibration, childFrame string) *Watched {
	names := &messages.Object{Object: c.Model.Object, ChildFrame: childFrame, PoseTopic: messages.TopicPose}
	return &Watched{Object: names, Calibration: c, Monitor: health.New(node, c)}
}

// amongOthers puts the object's name into all that the others would share.
func amongOthers(node string, c *calibration.Calibration) *Watched {
	name := c.Model.Object.Name
	names := &messages.Object{Object: c.Model.Object, PoseTopic: "~/" + messages.Token(name) + "/pose", Namespace: name + "/"}
	return &Watched{Object: names, Calibration: c, Monitor: health.New(node+": "+name, c), Prefix: name + ": "}
}

func (w *Watched) clashesWith(other *Watched) bool {
	own := w.TFFrames()
	return w.PoseTopic == other.PoseTopic || slices.ContainsFunc(other.TFFrames(), func(child string) bool { return slices.Contains(own, child) })
}

// RunWith gives the object a model with other evidence, which makes it a first look.
func (w *Watched) RunWith(model estimate.Model) error {
	w.Surveyed = model.Joining.SumsViews()
	return w.Calibration.RunWith(model)
}

// Models are those that the calibrations were made with.
func (l List) Models() (models []estimate.Model) {
	for _, w := range l {
		models = append(models, w.Calibration.Model)
	}
	return models
}

// UsesDepth reports whether any of them does.
func (l List) UsesDepth() bool { return slices.ContainsFunc(l.Models(), estimate.Model.UsesDepth) }

// Objects make the messages.
func (l List) Objects() (objects messages.Objects) {
	for _, w := range l {
		objects = append(objects, w.Object)
	}
	return objects
}

// Of is the one that an answer is about.
func (l List) Of(a *estimate.Answer) *Watched {
	return l[slices.IndexFunc(l, func(w *Watched) bool { return w.Calibration.Model.Object == a.Observation.Object })]
}

// Promises are each calibration's at α, or at its own if that is nil.
func (l List) Promises(alpha *float64) (estimate.Promises, error) {
	promises := estimate.Promises{}
	for _, w := range l {
		promise, err := w.Calibration.Promise(*cmp.Or(alpha, &w.Calibration.Alpha))
		if err != nil {
			return nil, fmt.Errorf("%s%w", w.Prefix, err)
		}
		promises[w.Calibration.Model.Object] = promise
	}
	return promises, nil
}

// Promise is the object's, among these.
func (w *Watched) Promise(all estimate.Promises) estimate.Promise {
	return all[w.Calibration.Model.Object]
}

// StateNote says how the object's state is earned.
func (w *Watched) StateNote(all estimate.Promises) string {
	return fmt.Sprintf("the state of %s %v", w.Name, w.Promise(all).Motion)
}

// Received counts a frame.
func (l List) Received() {
	for _, w := range l {
		w.Monitor.Received()
	}
}

// Dropped counts a frame that a later one displaced.
func (l List) Dropped() {
	for _, w := range l {
		w.Monitor.Dropped()
	}
}

// Processed records an answer, and gives a warning to log if a doubt about its guarantee has just arisen.
func (l List) Processed(a *estimate.Answer, latency time.Duration) string {
	w := l.Of(a)
	warning := w.Monitor.Processed(a, latency)
	if warning == "" {
		return ""
	}
	return w.Prefix + warning
}

// Report is the diagnostics of every object.
func (l List) Report(elapsed time.Duration, inputFault string) (statuses []wire.DiagnosticStatus) {
	for _, w := range l {
		statuses = append(statuses, w.Monitor.Report(elapsed, inputFault)...)
	}
	return statuses
}
