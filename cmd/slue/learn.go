package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"

	"slue/internal/calibration"
	"slue/internal/calibration/learn"
	"slue/internal/estimate"
	"slue/internal/object"
	"slue/internal/recording"
)

// learnFlags are prepare's.
type learnFlags struct {
	Learn       bool `help:"First adapt the networks to three tenths of the frames, which takes minutes and needs PyTorch. The new weights are kept only if they are better on the tuning frames."`
	LearnImages *int `placeholder:"N" help:"How many images the refiner learns from (default: 8000). The finder gets twice as many."`
}

const defaultLearnImages = 8000

func (l *learnFlags) check() error {
	if l.LearnImages != nil && (!l.Learn || *l.LearnImages < 1 || *l.LearnImages > 1e6) {
		return errors.New("--learn-images goes with --learn, and must be from 1 to 1000000")
	}
	return nil
}

// learnAndInstall starts from the folder's own networks, so that a second run gives what the first did.
func (c *prepareCommand) learnAndInstall(ctx context.Context) error {
	own, err := object.Load(c.Object)
	if err != nil {
		return err
	}
	model, lacksCue := c.chosenFor(estimate.FolderModel(own), &c.labelledFlags)
	if err := cmp.Or(learn.Check(own), lacksCue); err != nil {
		return err
	}
	trainer, err := learn.FindTrainer(ctx)
	if err != nil {
		return err
	}
	work, err := learn.OpenWork(object.Folder(c.Object))
	if err != nil {
		return err
	}
	defer work.Close()
	source, err := c.open(model)
	if err != nil {
		return err
	}
	defer source.Close()

	better, err := c.learn(ctx, work, trainer, own, source)
	if err != nil {
		return err
	}
	if err := c.install(ctx, better); err != nil {
		return err
	}
	if err := work.Remove(); err != nil {
		slog.Warn(fmt.Sprintf("%v; you can delete %s", err, learn.WorkFolder))
	}
	return nil
}

// learn gives the better of the new networks and the old, tuned.
func (c *prepareCommand) learn(ctx context.Context, work *learn.Work, trainer learn.Trainer, own *object.Object, source recording.Source) (*tuned, error) {
	frames, err := c.gather(ctx, estimate.KeypointsModel(own), source)
	if err != nil {
		return nil, err
	}
	plan, err := learn.NewPlan(frames, c.Alpha)
	if err != nil {
		return nil, err
	}
	slog.Info(plan.String())
	// A fault in --absent should not wait for the learning.
	if _, err := c.absentData(&c.labelledFlags).setGate(ctx, estimate.KeypointsModel(own)); err != nil {
		return nil, err
	}
	if learn.SharesFinder(own) {
		slog.Info(fmt.Sprintf("other objects share %s, so only the refiner learns", own.Finder.File))
	}
	taught, err := work.Teach(ctx, trainer, own, plan, source, *cmp.Or(c.LearnImages, new(defaultLearnImages)))
	if err != nil {
		return nil, err
	}
	relabelled, err := c.labelAgain(ctx, plan, taught, source)
	if err != nil {
		return nil, err
	}

	rival, err := c.rival(own, taught, plan.Of(frames, calibration.Tuning))
	if err != nil {
		return nil, err
	}
	divide := func([]calibration.Labelled) calibration.Division { return plan.Division }
	old, oldFault := c.tune(ctx, rival, source, divide)
	learnt, learntFault := c.tune(ctx, taught, relabelled, divide)
	if oldFault != nil && learntFault != nil || ctx.Err() != nil {
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("neither the old networks nor the new can be tuned: %w", learntFault))
	}
	if fault := cmp.Or(oldFault, learntFault); fault != nil {
		slog.Warn(fmt.Sprintf("only one of the old networks and the new can be tuned; of the other, %v", fault))
	}
	keepLearnt, why := learn.Choose(ctx, old.tuningFrames(), learnt.tuningFrames(), c.Alpha)
	if keepLearnt || old == nil {
		slog.Info("keeping the new networks: " + why)
		if c.Absent == nil {
			slog.Info("networks that know photos may take other things for the object more readily; --absent measures that, and raises the gate")
		}
		return learnt, nil
	}
	slog.Warn("keeping the old networks, since the new are not clearly better: " + why + ". Without --learn, more frames would calibrate")
	return old, nil
}

// labelAgain also tells the weights how much of their labels' error they took over.
func (c *prepareCommand) labelAgain(ctx context.Context, plan *learn.Plan, taught *object.Object, source recording.Source) (recording.Source, error) {
	// Labels must not come from the depth that they will calibrate.
	model := estimate.FolderModel(taught).WithoutDepth()
	model.Tracks = taught.Tracks()
	estimator, err := c.estimator(model)
	if err != nil {
		return nil, fmt.Errorf("the new networks: %w", err)
	}
	defer estimator.Close()
	source, shared, err := plan.LabelAgain(ctx, estimator, source)
	if shared > 0 {
		slog.Info(fmt.Sprintf("the new networks share the error of the labels that taught them, so scores against slue label's labels grow by %.0f%% or more", 100*shared))
	}
	taught.Learnt.SharedError = shared
	return source, err
}

// rival has the networks that the new ones must beat. Those are the ones in use, unless the tuning frames taught them.
func (c *prepareCommand) rival(own, taught *object.Object, tuning []calibration.Labelled) (*object.Object, error) {
	latest, err := calibration.LatestModel(c.Object)
	if err != nil {
		return nil, err
	}
	inUse := latest.Object
	if inUse.Learnt == nil || inUse.Fingerprint == taught.Fingerprint {
		return own, nil
	}
	if slices.ContainsFunc(tuning, func(f calibration.Labelled) bool { return f.Taught(inUse) }) {
		slog.Warn("the tuning frames taught the weights that are in use, so the new ones are compared with the folder's own networks")
		return own, nil
	}
	return inUse, nil
}
