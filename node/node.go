// Package node is the ROS 2 node: topics, parameters and timers round package pipeline.
package node

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"sync"
	"sync/atomic"

	"github.com/tiiuae/rclgo/pkg/rclgo"

	"slue/detector"
	"slue/internal/presentation/health"
	"slue/msgs"
	"slue/node/internal/params"
	"slue/node/internal/rcl"
	"slue/pipeline"
)

// ErrUsage marks a fault in the command line or a parameter's value.
var ErrUsage = errors.New("bad usage")

type node struct {
	ros      *rclgo.Node
	store    *params.Store
	settings atomic.Pointer[settings]
	pipeline *pipeline.Pipeline
	monitor  *health.Monitor
	messages msgs.Outputs
	outputs  map[string]*rclgo.Publisher
	inputs   *inputs
	target   *target // nil without a target_frame
	services []*rclgo.Service

	// Each of these holds only the latest value.
	frames, decoded latest[arrival]
	observed        latest[observedFrame]
	bounded         latest[boundedFrame]
	changed         latest[struct{}]
}

// Run is the node with this command line, less the program's name, until ctx ends.
func Run(ctx context.Context, args []string) error {
	arguments, rosArgs, err := parseArguments(args)
	if err != nil {
		return fmt.Errorf("%w: %w", ErrUsage, err)
	}
	ros, err := rclgo.NewContext(0, rosArgs)
	if err != nil {
		return rcl.Trim(err)
	}
	defer ros.Close()
	n := &node{
		frames: newLatest[arrival](), decoded: newLatest[arrival](), observed: newLatest[observedFrame](),
		bounded: newLatest[boundedFrame](), changed: newLatest[struct{}](),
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
	defer n.pipeline.Close()
	if err := errors.Join(n.advertise(), n.serveParameters()); err != nil {
		return err
	}
	if n.inputs, err = newInputs(n); err != nil {
		return err
	}

	ctx, stop := context.WithCancel(ctx)
	var workers sync.WaitGroup
	defer workers.Wait()
	defer stop()
	for _, work := range []func(context.Context){n.decode, n.detect, n.answer, n.refine, n.diagnose} {
		workers.Go(func() { work(ctx) })
	}
	return n.inputs.listen(ctx)
}

// A logger that cannot write is no reason to stop.
func (n *node) info(format string, args ...any) { _ = n.ros.Logger().Infof(format, args...) }
func (n *node) warn(format string, args ...any) { _ = n.ros.Logger().Warnf(format, args...) }

// configure reads the parameters, and loads all that they name.
func (n *node) configure(arguments []params.Argument) (err error) {
	if n.store, err = n.readParameters(arguments); err != nil {
		return err
	}
	values := n.store.Values()
	object, calibration, err := pipeline.Load(values["object"].(string), values["calibration"].(string))
	if err != nil {
		return err
	}
	n.messages = msgs.Outputs{Object: object, ChildFrame: values["child_frame"].(string)}
	n.monitor = health.New(n.ros.FullyQualifiedName()[1:], object.Name, calibration)
	if n.target, err = newTarget(values["target_frame"].(string), seconds(values["transform_timeout"]), n.messages); err != nil {
		return err
	}
	if values["alpha"] == 0.0 {
		n.store.Resolve("alpha", calibration.Alpha)
	}
	n.store.Apply = func(values params.Values) error { return n.apply(values, calibration) }
	if err := n.store.Apply(n.store.Values()); err != nil {
		return err
	}
	if calibration.Tracks() {
		n.info("tracking %s from frame to frame, as its calibration did", object.Name)
	}
	n.pipeline, err = pipeline.New(object, detector.Options{Threads: int(values["threads"].(int64)), Provider: values["provider"].(string)})
	return err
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
	object := cmp.Or(store.Values()["object"].(string), os.Getenv("SLUE_OBJECT"))
	if object == "" {
		return nil, fmt.Errorf("%w: name an object folder, as in --ros-args -p object:=models/racecar", ErrUsage)
	}
	store.Resolve("object", object)
	return store, nil
}

// apply puts the parameters that may change into effect, and says what is promised whenever alpha is new.
func (n *node) apply(values params.Values, calibration *pipeline.Calibration) error {
	s, err := newSettings(values, calibration)
	if err != nil {
		return err
	}
	old := n.settings.Swap(s)
	n.changed.put(struct{}{})
	if old != nil && old.level.Alpha == s.level.Alpha {
		return nil
	}
	n.info("bounding %s with probability %g, from %d calibration frames of %s",
		n.messages.Object.Name, s.level.Probability, len(calibration.Scores.Frames), calibration.Source)
	for _, warning := range calibration.Warnings(s.level) {
		n.warn("%s", warning)
	}
	return nil
}

func (n *node) serveParameters() error {
	const topic = "/parameter_events"
	if err := n.addPublisher(topic, "rcl_interfaces/msg/ParameterEvent", 100); err != nil {
		return err
	}
	n.store.Changed = func(changes []params.Parameter) {
		n.publish(topic, params.Event{Stamp: n.inputs.now(), Node: n.ros.FullyQualifiedName(), Changed: changes})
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
