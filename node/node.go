// Package node is the ROS 2 node: topics, parameters and timers round package pipeline.
package node

import (
	"context"
	"errors"
	"fmt"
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
	services []*rclgo.Service

	// Each of these holds only the latest value.
	frames  latest[arrival]
	bounded latest[boundedFrame]
	changed latest[struct{}]
}

// Run is the node with this command line, less the program's name, until ctx ends.
func Run(ctx context.Context, args []string) error {
	arguments, args, err := params.Split(args)
	if err != nil {
		return fmt.Errorf("%w: %w", ErrUsage, err)
	}
	rosArgs, rest, err := rclgo.ParseArgs(args)
	if err != nil {
		return fmt.Errorf("%w: %w", ErrUsage, rcl.Trim(err))
	}
	if len(rest) > 0 {
		return fmt.Errorf("%w: unexpected %q; parameters go after --ros-args, as in --ros-args -p object:=DIR", ErrUsage, rest[0])
	}
	ros, err := rclgo.NewContext(0, rosArgs)
	if err != nil {
		return rcl.Trim(err)
	}
	defer ros.Close()
	n := &node{frames: newLatest[arrival](), bounded: newLatest[boundedFrame](), changed: newLatest[struct{}]()}
	if n.ros, err = ros.NewNode("slue", ""); err != nil {
		return rcl.Trim(err)
	}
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
	for _, work := range []func(context.Context){n.process, n.refine, n.diagnose} {
		workers.Go(func() { work(ctx) })
	}
	return n.inputs.listen(ctx)
}

// A logger that cannot write is no reason to stop.
func (n *node) info(format string, args ...any) { _ = n.ros.Logger().Infof(format, args...) }
func (n *node) warn(format string, args ...any) { _ = n.ros.Logger().Warnf(format, args...) }

// configure reads the parameters, and loads all that they name.
func (n *node) configure(arguments []params.Argument) error {
	overrides, unmatched, err := params.Overrides(arguments, n.ros.FullyQualifiedName())
	if err != nil {
		return err
	}
	store, unknown, err := params.NewStore(declared, overrides)
	for _, warning := range append(unmatched, unknown...) {
		n.warn("%s", warning)
	}
	if err != nil {
		return fmt.Errorf("%w: %w", ErrUsage, err)
	}
	values := store.Values()
	if values["object"] == "" {
		return fmt.Errorf("%w: name an object folder, as in --ros-args -p object:=models/racecar", ErrUsage)
	}
	object, calibration, err := pipeline.Load(values["object"].(string), values["calibration"].(string))
	if err != nil {
		return err
	}
	if values["alpha"] == 0.0 {
		store.Resolve("alpha", calibration.Alpha)
	}
	store.Apply = func(values params.Values) error {
		s, err := newSettings(values, calibration)
		if err == nil {
			n.settings.Store(s)
			n.changed.put(struct{}{})
		}
		return err
	}
	if err := store.Apply(store.Values()); err != nil {
		return err
	}
	if n.pipeline, err = pipeline.New(object, detector.Options{Threads: int(values["threads"].(int64)), Provider: values["provider"].(string)}); err != nil {
		return err
	}
	n.store, n.messages = store, msgs.Outputs{Object: object, ChildFrame: values["child_frame"].(string)}
	n.monitor = health.New(n.ros.FullyQualifiedName()[1:], object.Name, calibration)
	n.info("bounding %s with probability %g, from %d calibration frames of %s",
		object.Name, n.settings.Load().level.Probability, len(calibration.Scores.Frames), calibration.Source)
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
