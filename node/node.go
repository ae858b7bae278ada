// Package node is the ROS 2 node: topics, parameters and timers round the estimator.
package node

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/tiiuae/rclgo/pkg/rclgo"

	"slue/internal/estimate"
	"slue/internal/ground/onnx"
	"slue/internal/ground/wire"
	"slue/internal/show"
	"slue/node/internal/clock"
	"slue/node/internal/params"
	"slue/node/internal/rcl"
)

// ErrUsage marks a fault in the command line or a parameter's value.
var ErrUsage = errors.New("bad usage")

type node struct {
	ros        *rclgo.Node
	store      *params.Store
	settings   atomic.Pointer[settings]
	watched    show.List
	estimator  *estimate.Estimator
	clock      *clock.Clock
	outputs    map[string]*rclgo.Publisher
	inputs     *inputs
	transforms *transforms
	target     *target // nil without a target_frame
	services   []*rclgo.Service

	// Each of these holds only the latest value.
	prepared latest[arrival]
	observed latest[observedFrame]
	bounded  latest[[]estimate.Answer]
	answered latest[answered]
	changed  latest[struct{}]

	// asked has room for all that may be waiting.
	asked   chan *wait
	waiting atomic.Int32
}

// Run is the node with this command line, less the program's name, until ctx ends.
func Run(ctx context.Context, args []string) error {
	arguments, rosArgs, err := parseArguments(args)
	if err != nil {
		return fmt.Errorf("%w: %w", ErrUsage, err)
	}
	rcl.YieldToChosenTransports()
	ros, err := rclgo.NewContext(0, rosArgs)
	if err != nil {
		return rcl.Trim(err)
	}
	defer ros.Close()
	n := &node{
		prepared: newLatest[arrival](), observed: newLatest[observedFrame](),
		bounded: newLatest[[]estimate.Answer](), answered: newLatest[answered](), changed: newLatest[struct{}](),
		asked: make(chan *wait, mostWaits),
	}
	if n.ros, err = ros.NewNode("slue", ""); err != nil {
		return rcl.Trim(err)
	}
	stopRosout, err := rcl.StartRosout(n.ros)
	if err != nil {
		return err
	}
	defer stopRosout()
	if err := n.configure(arguments); err != nil {
		return err
	}
	defer n.estimator.Close()
	n.clock = clock.New(n.store.Values()["use_sim_time"].(bool), n.estimator.Forget)
	if err := errors.Join(n.advertise(), n.serveParameters(), n.serveLocate(), n.serveLocateWithin()); err != nil {
		return err
	}
	if n.inputs, err = newInputs(n); err != nil {
		return err
	}

	ctx, stop := context.WithCancel(ctx)
	var workers sync.WaitGroup
	defer workers.Wait()
	defer stop()
	for _, work := range []func(context.Context){n.prepare, n.observe, n.answer, n.attend, n.refine, n.tellStates, n.diagnose} {
		workers.Go(func() { work(ctx) })
	}
	return n.inputs.listen(ctx)
}

// A logger that cannot write is no reason to stop.
func (n *node) info(format string, args ...any) { _ = n.ros.Logger().Infof(format, args...) }
func (n *node) warn(format string, args ...any) { _ = n.ros.Logger().Warnf(format, args...) }
func (n *node) warning(text string)             { n.warn("%s", text) }

// configure reads the parameters, and loads all that they name.
func (n *node) configure(arguments []params.Argument) (err error) {
	if n.store, err = n.readParameters(arguments); err != nil {
		return err
	}
	values := n.store.Values()
	folders, calibrations := oneOrSeveral(values, "object"), oneOrSeveral(values, "calibration")
	if n.watched, err = show.Load(n.ros.FullyQualifiedName()[1:], folders, calibrations, values["child_frame"].(string)); err != nil {
		return err
	}
	for _, w := range n.watched {
		w.PromisedOnly = values["promised_only"].(bool)
	}
	n.transforms = newTransforms(n.watched, n.warning)
	if n.target, err = newTarget(values, n.watched, n.transforms.Buffer); err != nil {
		return err
	}
	cameras := values["cameras"].([]string)
	if err := n.checkCameras(cameras); err != nil {
		return err
	}
	for _, w := range n.watched {
		if err := w.RunWith(w.Calibration.Model.ForCameras(len(cameras))); err != nil {
			return err
		}
	}
	if n.target == nil && len(values["tf_error"].([]float64)) > 0 {
		n.warn("tf_error has no effect without a target_frame")
	}
	if values["alpha"] == 0.0 {
		n.store.Resolve("alpha", n.commonAlpha())
	}
	n.store.Apply = n.apply
	if err := n.store.Apply(n.store.Values()); err != nil {
		return err
	}
	for _, w := range n.watched {
		n.info("%s", w.StateNote(n.settings.Load().promises))
		if w.Calibration.Model.Tracks {
			n.info("tracking %s from frame to frame, as its calibration did", w.Name)
		}
	}
	n.estimator, err = estimate.New(n.watched.Models(), onnx.Options{Threads: int(values["threads"].(int64)), Provider: values["provider"].(string)})
	return err
}

// commonAlpha is that of the calibrations, or 0 if they differ.
func (n *node) commonAlpha() float64 {
	alpha := n.watched[0].Calibration.Alpha
	if slices.ContainsFunc(n.watched, func(w *show.Watched) bool { return w.Calibration.Alpha != alpha }) {
		return 0
	}
	return alpha
}

func (n *node) readParameters(arguments []params.Argument) (*params.Store, error) {
	overrides, unmatched, err := params.Overrides(arguments, n.ros.FullyQualifiedName())
	if err != nil {
		return nil, err
	}
	store, unknown, err := params.NewStore(declared, overrides)
	for _, warning := range append(unmatched, unknown...) {
		n.warn("%s", warning)
	}
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrUsage, err)
	}
	for _, name := range []string{"object", "calibration"} {
		if store.Values()[name] != "" && len(store.Values()[name+"s"].([]string)) > 0 {
			return nil, fmt.Errorf("%w: give either %s or %[2]ss", ErrUsage, name)
		}
	}
	if oneOrSeveral(store.Values(), "object") != nil {
		return store, nil
	}
	object := os.Getenv("SLUE_OBJECT")
	if object == "" {
		return nil, fmt.Errorf("%w: name an object folder, as in --ros-args -p object:=models/racecar", ErrUsage)
	}
	store.Resolve("object", object)
	return store, nil
}

// apply puts the parameters that may change into effect, and says what is promised whenever alpha is new.
func (n *node) apply(values params.Values) error {
	s, err := newSettings(values, n.watched, n.commonAlpha() == 0)
	if err != nil {
		return err
	}
	old := n.settings.Load()
	if old != nil && old.alpha == s.alpha {
		// New promises would start each state afresh.
		s.promises = old.promises
	}
	n.settings.Store(s)
	n.changed.put(struct{}{})
	for _, w := range n.watched {
		promise := w.Promise(s.promises)
		if old != nil && w.Promise(old.promises).Alpha == promise.Alpha {
			continue
		}
		note, promised := n.target.note(w)
		probability := promise.Probability
		if !promised {
			probability = 0
		}
		n.info("bounding %s with probability %g, from %d calibration frames of %s; it is an average over %s",
			w.Name, probability, len(w.Calibration.Scores.Frames), w.Calibration.Source, w.Calibration.AverageOver())
		if !promised {
			n.warn("%s", note)
		} else if note != "" {
			n.info("%s", note)
		}
		for _, warning := range w.Calibration.Warnings(promise.Level) {
			n.warn("%s%s", w.Prefix, warning)
		}
	}
	if old == nil && len(n.watched) > 1 {
		n.info("%s", show.EachAlone)
	}
	return nil
}

func (n *node) serveParameters() error {
	const topic = "/parameter_events"
	if err := n.addPublisher(topic, "rcl_interfaces/msg/ParameterEvent", 100); err != nil {
		return err
	}
	n.store.Changed = func(changes []params.Parameter) {
		n.publish(topic, params.Event{Stamp: wire.TimeOf(n.clock.Now()), Node: n.ros.FullyQualifiedName(), Changed: changes})
	}
	for _, s := range n.store.Services() {
		service, err := rcl.NewService(n.ros, "~/"+s.Name, "rcl_interfaces", s.Type, s.Answer)
		if err != nil {
			return rcl.Trim(err)
		}
		n.services = append(n.services, service)
	}
	return nil
}
