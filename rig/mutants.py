"""Make each of some unsound changes in turn, and show that the Go tests catch it. The checkout is not touched."""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from . import ROOT

PICTURE = "internal/ground/picture"
RELAX = "uncertainty/internal/relax"
STILL = "internal/calibration/still"
OUTLINE = "internal/cues/outline"
DEPTH = "internal/cues/depth"
KEYPOINTS = "internal/cues/keypoints"
ESTIMATE = "internal/estimate"
LABELLER = "internal/calibration/labeller"
MOTION = "internal/estimate/motion"
FLIGHTS = "internal/calibration/flights"
LABELLED = "internal/calibration/labelled.go"
LABELLING = "internal/recording/labelling.go"


@dataclass(frozen=True)
class Mutant:
    name: str
    file: str
    right: str
    wrong: str
    # The package whose tests must fail, if it is not the file's own.
    package: str = ""


MUTANTS = [
    Mutant("depth: a wrong range still pulls", f"{DEPTH}/noise.go", "Along: t.mended}", "Along: 0 * t.mended}"),
    Mutant("depth: a wall is taken for the object", f"{DEPTH}/search.go", "m.flatness() < m.scatter/2", "false"),
    Mutant("depth: a stale image is used", "internal/capture/depths.go", ".Abs() <= DepthTolerance", ".Abs() >= 0"),
    Mutant(
        "depth: unfit frames borrow a promise",
        f"{ESTIMATE}/lapses.go",
        "l.Kind != cues.NoInput",
        "false",
        "internal/calibration",
    ),
    Mutant(
        "depth: a wrong unit is promised",
        f"{ESTIMATE}/lapses.go",
        "void || l.Kind == cues.Contradiction",
        "void",
        "internal/calibration",
    ),
    Mutant("outline: hidden lines count", f"{OUTLINE}/reading.go", "max(trust, 0), blur", "max(trust, 1), blur"),
    Mutant("outline: a sliver gives a term", f"{OUTLINE}/meter.go", "found.seen < m.LeastSeen", "found.seen < 0"),
    Mutant("outline: nothing widens", f"{OUTLINE}/noise.go", "math.Pow(t.seen, n.Unseen)", "math.Pow(t.seen, 0)"),
    Mutant("outline: any mesh passes", "internal/object/mesh/mesh.go", "digest != m.Digest", "false", OUTLINE),
    Mutant(
        "outline: the lens is ignored",
        "internal/cues/lens.go",
        "lens.Distort(geom.Project(lens.K, point))",
        "geom.Project(lens.K, point), true",
        OUTLINE,
    ),
    Mutant(
        "join: a conflict is calibrated",
        "internal/estimate/combination.go",
        "c.Conflict = true",
        "c.Conflict = false",
        ESTIMATE,
    ),
    Mutant(
        "join: views never disagree",
        "internal/estimate/joining.go",
        "<= p.Conflict",
        "<= 1e12*p.Conflict",
        "internal/calibration",
    ),
    Mutant(
        "join: other images are not judged",
        "internal/estimate/doubt.go",
        "join.Parts()[1:]",
        "join.Parts()[:1]",
        "internal/calibration",
    ),
    Mutant(
        "join: a wrong TF makes two instances",
        "internal/estimate/cameras.go",
        "if !shared &&",
        "if !shared && false &&",
        ESTIMATE,
    ),
    Mutant(
        "wait: no draw is added", "internal/estimate/waits.go", "(wrong + heaviest)", "(wrong + 0*heaviest)", ESTIMATE
    ),
    Mutant("outline: a spindle is carried", f"{OUTLINE}/carry.go", "definite &&", "(definite || true) &&", ESTIMATE),
    Mutant("outline: carried frames pass for others", f"{KEYPOINTS}/moved.go", "= true", "= false", ESTIMATE),
    Mutant(
        "outline: calibration frames tune it",
        "internal/calibration/tune.go",
        "return !f.Tuned(model) })\n\ttuned",
        "return false })\n\ttuned",
    ),
    Mutant("refit: no floor", f"{STILL}/shared.go", "sharedMisfit = 0.2", "sharedMisfit = 1e-9"),
    Mutant("refit: only keypoints measure it", f"{STILL}/refit.go", "shared.beside(both)", "shared.beside(r.run)"),
    Mutant("refit: the outline fixes any spin", f"{STILL}/joint.go", "leastReach = 0.06", "leastReach = 0"),
    Mutant("refit: a wrong scale is no error", f"{STILL}/shared.go", "j.stretch/stretchFound", "0", LABELLER),
    Mutant("damage: a chunk's checksum is ignored", "bags/chunks.go", "case c.checksum != 0 &&", "case false &&"),
    Mutant("damage: spare blocks pass for padding", f"{PICTURE}/jpegscan.go", "return !s.hasSpare(r)", "return true"),
    Mutant("damage: only its own frame is spoilt", f"{PICTURE}/film/ledger.go", "fault = errLeaning", "fault = nil"),
    Mutant("damage: HEVC may end early", f"{PICTURE}/film/decode.go", "C.film_mark_frames(r.decoder)", "_ = id"),
    Mutant("mesh: any unit passes", "internal/object/mesh.go", "mostSizeRatio = 2", "mostSizeRatio = 3"),
    Mutant("state: the horizon is ignored", f"{MOTION}/state.go", "s.Age > Horizon", "s.Age > 9*Horizon"),
    Mutant("state: a false detection is taken", f"{MOTION}/track.go", "gate = 12", "gate = 1e9"),
    Mutant("state: equivalents are mixed", f"{MOTION}/track.go", "if symmetries == nil {", "if true {"),
    Mutant("state: it shrinks with age", f"{MOTION}/filtered.go", "earlier*ratio*ratio", "0*ratio"),
    Mutant("state: any frame passes", f"{MOTION}/filtered.go", "case frame != p.Frame", "case false", FLIGHTS),
    Mutant(
        "state: the velocity is not scored",
        f"{MOTION}/track.go",
        "geom.SquaredDistance(p.VelocityShape[:], miss[:])",
        "0*miss[0]",
        FLIGHTS,
    ),
    Mutant("state: a loss is not calibrated apart", f"{MOTION}/track.go", "return Hidden", "return Steady", FLIGHTS),
    Mutant(
        "combinations: all share one level",
        "internal/estimate/answer.go",
        "promise = promise.For(o.Combination())",
        "_ = promise",
        "internal/calibration",
    ),
    Mutant(
        "combinations: one with no score is promised",
        "internal/estimate/combination.go",
        "p.Doubt = why",
        "p.Probability = 1 - p.Alpha",
        "internal/calibration",
    ),
    Mutant(
        "combinations: a window spends alpha on each",
        "internal/calibration/portions.go",
        "widen(earned.Level, c.Window,",
        "widen(earned.Level, p.Window,",
        "internal/calibration/flights",
    ),
    Mutant(
        "combinations: a state keeps a lost cue's scale",
        "internal/estimate/motion/filtered.go",
        "return scales[class]",
        "return 0 * scales[class]",
        "internal/calibration/flights",
    ),
    Mutant(
        "combinations: keypoints alone take pooled scores",
        "internal/calibration/alone.go",
        "Scores: made.Scores",
        "Scores: c.Scores",
    ),
    Mutant("combinations: eval's halves pool them", "eval/folds.go", "if e.severalCues {", "if false {"),
    Mutant("state: time may go back", "internal/estimate/follow.go", "next.stamp() > o.stamp() && ", "", FLIGHTS),
    Mutant("limits: the acceleration adds too little", f"{MOTION}/limited.go", "*h*(h+apart)/2", "*h*h/2"),
    Mutant("limits: the velocity grows too little", f"{MOTION}/limited.go", "(h+apart/2)", "h"),
    Mutant(
        "limits: the early anchor is a point",
        f"{MOTION}/limited.go",
        "early.times(-h/apart)",
        "region{centre: early.centre}.times(-h/apart)",
    ),
    Mutant("limits: a doubt is soon forgotten", f"{MOTION}/referee.go", "if endsTrail {", "if false {"),
    Mutant(
        "window: only its first frame counts",
        f"{FLIGHTS}/windows.go",
        "max(score, scores[next])",
        "max(score, scores[first])",
    ),
    Mutant(
        "window: the margin is a frame's",
        "internal/calibration/flown.go",
        "max(level.Margin, margin)",
        "min(level.Margin, margin)",
        FLIGHTS,
    ),
    Mutant(
        "points: the turn is taken as linear", "internal/estimate/points.go", "2*math.Sin(angle/4)", "0*math.Sin(angle)"
    ),
    Mutant("points: the lever is ignored", "internal/estimate/points.go", "geom.Levered(shape, arm)", "shape"),
    Mutant(
        "points: the arm does not turn", "internal/estimate/points.go", "geom.Apply(centre.R, point.At)", "point.At"
    ),
    Mutant(
        "odometry: its twist turns the wrong way",
        "internal/show/messages/state.go",
        "geom.Transpose(s.Centre.R)",
        "s.Centre.R",
    ),
    Mutant("odometry: ours is a true pose", "internal/recording/own.go", 'case "pose", "odometry":', 'case "pose":'),
    Mutant("doubt: the probability stays", "internal/estimate/doubt.go", "a.Probability = 0", "_ = a.Probability"),
    Mutant("doubt: a refined bound loses it", "internal/estimate/answer.go", "again.Probability = 0", "_ = again"),
    Mutant("doubt: any camera passes", "internal/calibration/cameras.go", "mostShift = 0.2", "mostShift = 20"),
    Mutant("doubt: any range passes", "internal/calibration/conditions.go", "rangeSlack = 1.5", "rangeSlack = 15"),
    Mutant("doubt: one look shows a mirror", "internal/estimate/mirror/mirror.go", "t.lead() >= 2", "t.lead() >= 1"),
    Mutant(
        "doubt: an alarm's limit is ranked too low",
        "internal/calibration/alarms.go",
        "ranks.Quantile(misfits, rate)",
        "ranks.Quantile(misfits, min(0.9, 15*rate))",
    ),
    Mutant("labels: shared_error is read as 0", LABELLING, "Error = s.Shared", "Error = 0"),
    Mutant("labels: shared_error is halved", LABELLING, "Error = s.Shared", "Error = s.Shared / 2"),
    Mutant("labels: their error is off the covariance", LABELLED, "\ts.Mahalanobis *= factor * factor\n", ""),
    Mutant("labels: their error is off the fit's covariance", LABELLED, "\ts.FitMahalanobis *= factor * factor\n", ""),
    Mutant("labels: --still is ignored", f"{STILL}/still.go", "find = wholeRun", "find = findRuns"),
    Mutant("labels: a minority gives the one pose", f"{STILL}/runs.go", "2*len(r.agree) <=", "9*len(r.agree) <="),
    Mutant("labels: a stretch elsewhere is sure", f"{STILL}/moves.go", " && !s.elsewhere", ""),
    Mutant("labels: a refused stretch is sure", f"{STILL}/moves.go", "s.Labels != nil && ", ""),
    Mutant(
        "labels: an equivalent follows the view before",
        f"{STILL}/equivalents.go",
        "aligned[i] = o.nearestOf(s, places)",
        "aligned[i] = o.nearestOf(s, places)\nplaces = []geom.Pose{aligned[i].pose}",
    ),
    Mutant("labels: unsure frames cost nothing", "internal/calibration/calibrate.go", "c.countUnsure(passed, 1)", ""),
    Mutant("labels: the scene records no move", f"{LABELLER}/labeller.go", "record.Unsure +=", "_ ="),
    Mutant("labels: the world is inverted", f"{LABELLER}/write.go", "world: v.Camera", "world: geom.Invert(v.Camera)"),
    Mutant("labels: unsure frames are not read", LABELLING, "Unsure: l.Moves.Unsure", "Unsure: 0"),
    Mutant("the limit is too tight", f"{RELAX}/limit.go", "limit{h, JointFactor", "limit{h, 0.8 * JointFactor"),
    Mutant("its constraint is 1% too tight", f"{RELAX}/limit.go", "exact(l.ceiling)", "exact(0.99*l.ceiling)"),
    Mutant(
        "the joint factor is dropped",
        f"{RELAX}/limit.go",
        "2 / (1 + math.Cos(maxAngle/2))",
        "math.Abs(1)",
        "uncertainty",
    ),
    Mutant("max_angle is 1% too small", "internal/ground/geom/rotation.go", "chord/2))", "chord/2.02))", "uncertainty"),
    Mutant(
        "a published shape is 1% too small",
        f"{RELAX}/proof.go",
        "\t\t\treturn shape, true",
        "\t\t\tfor i := range shape {\n\t\t\t\tshape[i] *= 0.98\n\t\t\t}\n\t\t\treturn shape, true",
        "uncertainty",
    ),
    Mutant("the boxes are 1% too small", f"{RELAX}/boxes.go", "exact(keypoint.Radius)", "exact(0.99*keypoint.Radius)"),
    Mutant(
        "the camera's skew is dropped",
        f"{RELAX}/boxes.go",
        "exact(s.K[3*axis+1])",
        "exact(float64(axis)*s.K[3*axis+1])",
    ),
    Mutant("the hemisphere is the wrong one", f"{RELAX}/constraints.go", "&m.turn[0]", "&m.turn[1]"),
    Mutant("the cap is too tight", f"{RELAX}/fit.go", "= squared[0]", "= 0.6 * squared[0]"),
    Mutant("its constraint is 1% too tight", f"{RELAX}/fit.go", "exact(-4)", "exact(-4.04)"),
    Mutant("the level is 1% too low", f"{RELAX}/fit.go", "exact(s.Level)", "exact(0.99*s.Level)"),
    Mutant(
        "the origin stands for the centroid", f"{RELAX}/fit.go", "m.add(&front, b,", "m.add(&front, b.times(exact(0)),"
    ),
    Mutant("scaling the rows lowers the level", "uncertainty/fit.go", "p.Level, -2*exponent", "p.Level, -2*exponent-1"),
    Mutant("rho is taken for 1.99 v", f"{RELAX}/objective.go", "exact(2)", "exact(1.99)"),
    Mutant("the residual is not absorbed", f"{RELAX}/verify.go", " || !m.absorbs(c.Blocks[0], sum)", ""),
    Mutant("a pair's multiplier may be negative", f"{RELAX}/verify.go", "multiplier >= 0", "multiplier >= -1"),
    Mutant(
        "the quantile's rank is one too low",
        "uncertainty/conformal/quantile.go",
        "float64(n+1)*(1-alpha)",
        "float64(n)*(1-alpha)",
    ),
    Mutant("the confidence is ignored", "uncertainty/conformal/quantile.go", "confidence == 0 ||", "confidence < 1 ||"),
    Mutant(
        "frames without a bound count as covered", "uncertainty/conformal/level.go", "1-missed-l.Withheld", "1-missed"
    ),
    Mutant(
        "the level leaves out the least cost",
        "internal/estimate/poseset.go",
        "o.Fit.Least + level.Margin",
        "level.Margin",
        "internal/calibration",
    ),
    Mutant(
        "a stereo camera's rows are not moved",
        "internal/estimate/answer.go",
        "problem.Rows, problem.Origin)",
        "problem.Rows, geom.Vec{})",
        "internal/calibration",
    ),
    Mutant(
        "a shape is not turned to the fixed frame",
        "internal/estimate/answer.go",
        "{p.Shape[:], p.Covariance[:],",
        "{p.Covariance[:],",
    ),
    Mutant(
        "~/ellipsoids is not moved into the target frame",
        "internal/show/messages/frame.go",
        "array.Header = ellipsoid.Header",
        "array.Header = ellipsoid.Header; ellipsoid.Pose = wire.PoseOf(a.Centre)",
    ),
    Mutant(
        "Sweep is given the axis in the object's frame",
        "internal/estimate/equivalent.go",
        "a.Rotation, direction)",
        "a.Rotation, axis)",
    ),
    Mutant(
        "a cone's Sweep is in the object's frame",
        "internal/show/messages/markers.go",
        "geom.Column(pose.R, axis)",
        "tip",
    ),
    Mutant(
        "TF's error raises no doubt",
        "internal/calibration/target.go",
        "fixed.Camera == nil || fixed.Slack",
        "true || fixed.Slack",
    ),
    Mutant(
        "TF's error is in the scores of any frame",
        "internal/calibration/target.go",
        "fixed.Name == string(t)",
        't != ""',
    ),
    Mutant(
        "TF's limits do not grow the bound",
        "internal/estimate/answer.go",
        "a.Bound, o.Fixed.Slack",
        "a.Bound, nil",
        "internal/calibration",
    ),
    Mutant(
        "TF's limits do not grow the covariance",
        "internal/estimate/answer.go",
        "T, o.Fixed.Slack",
        "T, nil",
        "internal/calibration",
    ),
    Mutant("TF's turn moves the centre to first order", "internal/estimate/slack.go", "+phi*phi/2)", ")"),
    Mutant("TF's turn does not swing the offset", "internal/estimate/slack.go", " + phi*d", " + 0*d"),
    Mutant("TF's turn commutes with the offset's", "internal/estimate/slack.go", " + phi*rho/2", ""),
    Mutant("TF's turn never passes a half turn", "internal/estimate/slack.go", "if phi > 0 &&", "if phi < 0 &&"),
    Mutant("TF's turn is left off max_angle", "internal/estimate/slack.go", "b.MaxAngle+slack.Turn", "b.MaxAngle"),
    Mutant("TF's clock does not swing the camera", "internal/ground/tf/limits.go", "geom.Chord(moved.Turn)*", "0*"),
    Mutant(
        "TF's clock is tried only at its ends", "internal/ground/tf/limits.go", "[first:end]", "[first:min(first, end)]"
    ),
    Mutant(
        "an image takes the last info", "internal/capture/infos.go", "s.own(stamp); own != nil", "s.own(stamp); false"
    ),
    Mutant("a dropout of TF is bridged", "internal/ground/tf/link.go", "if alike(before, after) {", "if true {"),
    Mutant(
        "a link may have two publishers", "internal/ground/tf/rivals.go", "stamp); found {", "stamp); found && false {"
    ),
    Mutant(
        "labels may share TF's links with the camera",
        "internal/ground/tf/limits.go",
        "toLabel.links() {",
        "toLabel.links()[:0] {",
        "internal/recording",
    ),
    Mutant(
        "labels may move above TF's target",
        "internal/ground/tf/limits.go",
        "!t.Still(target, above)",
        "false",
        "internal/recording",
    ),
    Mutant(
        "a scene's labels may hide TF's error",
        "internal/recording/target.go",
        "len(places) > instances",
        "instances < 0",
    ),
    Mutant(
        "slue bound drops TF's slack", "internal/show/lines/problem.go", "s.Options), fixed.Slack)", "s.Options), nil)"
    ),
    Mutant(
        "the spin is known",
        "internal/estimate/equivalent.go",
        "variance * along",
        "0 * variance * along",
        "internal/calibration",
    ),
    Mutant(
        "the spin leaves the origin where it is",
        "internal/estimate/equivalent.go",
        "+= 2 * geom.Dot",
        "+= 0 * geom.Dot",
        "internal/calibration",
    ),
    Mutant(
        "the spin follows the camera",
        "internal/estimate/tracker.go",
        "if last, known :=",
        "fixed := o.Fixed; defer func() { o.Fixed = fixed }(); o.Fixed.Camera = nil; if last, known :=",
        "internal/calibration",
    ),
    Mutant("eval leaves out TF's limits", "eval/slack.go", "b, t.frame.Fixed.Slack", "b, nil"),
    Mutant(
        "a calibration's own tuning is not read",
        "internal/calibration/file_model.go",
        "m, err = f.storedModel(&o)",
        "m = estimate.KeypointsModel(&o)",
    ),
    Mutant(
        "a far-off detection is counted as gated",
        "internal/calibration/gather/match.go",
        "\t\t\tentries[p.label].Observation = found[p.observation]",
        "\t\t\tif p.gap < 0.5 { entries[p.label].Observation = found[p.observation] }",
    ),
    Mutant(
        "the chosen gate is ignored",
        "internal/cues/keypoints/gate.go",
        "< c.LeastConfidence()",
        "< gate.MeanConfidence",
        "internal/calibration",
    ),
    Mutant(
        "the chosen gate lowers the folder's",
        "internal/cues/keypoints/gate.go",
        "max(c.object.Gate.MeanConfidence, c.MeanConfidence)",
        "c.MeanConfidence",
        "internal/calibration",
    ),
    Mutant(
        "the chosen gate is not in the released object",
        "internal/estimate/model.go",
        "m.Object.WithGate(cue.MeanConfidence)",
        "m.Object.WithGate(0)",
        "internal/calibration",
    ),
    Mutant(
        "the chosen gate keeps gross errors", "internal/calibration/gate.go", "<= alpha/2*float64", "<= 5*alpha*float64"
    ),
    Mutant(
        "empty frames measure the gate that they set",
        "internal/calibration/absence.go",
        "union(model.TunedOn, images)",
        "union(model.TunedOn, images[:0])",
    ),
    Mutant(
        "empty frames count as independent",
        "internal/calibration/absence.go",
        "float64(len(recording))/float64(span)",
        "float64(len(recording)+0*span)",
    ),
    Mutant("empty frames of one view count as many", "internal/calibration/absence.go", "if f.NewView {", "if true {"),
    Mutant("over time: eval takes a frame's margin for a window's", "eval/folds.go", "e.window > 0 &&", "false &&"),
    Mutant(
        "over time: a window is judged by its frames",
        "internal/calibration/review/review.go",
        "s.Window > 0 && s.Test.Passed > s.Test.Uncalibrated",
        "false && s.Test.Passed > 0",
        "eval",
    ),
    Mutant("over time: a state's own flights test it", "eval/eval.go", "given.StateSources(frames)", "nil"),
    Mutant("over time: a failed state is installed", "cmd/slue/prepare.go", "made.DropState()", "_ = made"),
    Mutant("the verdict is always at 0.1", "eval/eval.go", "[]float64{given.Alpha}", "[]float64{0.1}"),
    Mutant(
        "the verdict excuses any shortfall",
        "internal/calibration/review/coverage.go",
        "c.Set.Value < c.Least-1e-9",
        "c.Set.Value < 0",
        "eval",
    ),
    Mutant(
        "the verdict takes frames for the draws",
        "internal/calibration/review/coverage.go",
        "l.worth, t.set.Worth(likeness))",
        "1000, t.set.Worth(0))",
        "eval",
    ),
    Mutant(
        "the verdict excuses gross misses",
        "internal/calibration/review/coverage.go",
        "c.Far > 1-stated/2",
        "c.Far > 1",
        "eval",
    ),
    Mutant(
        "the verdict passes a test of no frames",
        "internal/calibration/review/verdict.go",
        'return Failed, fmt.Sprintf("None',
        'return Passed, fmt.Sprintf("None',
        "eval",
    ),
    Mutant(
        "the verdict's gap leaves out doubts",
        "internal/calibration/review/service.go",
        "return a.Doubts == nil",
        "return true",
        "eval",
    ),
    Mutant(
        "unit: the scores' autocorrelation is ignored",
        "internal/calibration/dependence.go",
        "spans(scores)",
        "spans(scores[:0])",
    ),
    Mutant(
        "unit: equivalents hide a video",
        "internal/calibration/dependence.go",
        "o == nil || o.Symmetries == nil",
        "true",
    ),
    Mutant(
        "unit: unthinned video is worth all its frames",
        "internal/calibration/thin.go",
        "if step < span {",
        "if step < span && r.mayThin {",
    ),
    Mutant("unit: a confidence counts frames of video", "internal/calibration/unit.go", "IsVideo(frames) || ", ""),
    Mutant(
        "unit: a file's recordings are not read",
        "internal/calibration/file.go",
        "scores.Recordings, err = f.By",
        "_, err = f.By",
    ),
    Mutant("unit: scored frames test their calibration", "internal/calibration/unit.go", '= s.Image != ""', "= false"),
    Mutant(
        "unit: a long recording weighs more",
        "internal/ground/ranks/ranks.go",
        "1 / float64(len(groups[m.group]))",
        "float64(len(groups)) / float64(len(all)+0*m.group)",
        "uncertainty/conformal",
    ),
    Mutant(
        "unit: a confidence changes no quantile",
        "internal/ground/ranks/ranks.go",
        "(1-share)*r.groups",
        "0*share",
        "uncertainty/conformal",
    ),
    Mutant(
        "unit: the withheld share is of frames",
        "uncertainty/conformal/recordings.go",
        "== 0 {\n\t\tbounded",
        ">= 0 {\n\t\tbounded",
    ),
    Mutant(
        "unit: compressed copies count again",
        "internal/calibration/gather/copies.go",
        "candidate.take != excused",
        "false",
    ),
    Mutant(
        "unit: pieces of a film are recordings",
        "internal/calibration/gather/films.go",
        "films.join(p.before, p.after)",
        "",
    ),
    Mutant(
        "unit: a short recording is thinned away",
        "internal/calibration/gather/keeper.go",
        "len(t.images) >= fewImages && t.step",
        "t.step",
    ),
    Mutant(
        "the chosen gate does not steer the search",
        "internal/cues/keypoints/seed.go",
        "c.object.WithGate(c.MeanConfidence)",
        "c.object",
    ),
    Mutant(
        "the outline is only of first order",
        "internal/show/overlay/reach.go",
        "linear + curved",
        "linear + 0*curved",
    ),
    Mutant(
        "smear is not measured",
        "internal/estimate/tracker.go",
        "o.Smear = smearAt(",
        "_ = smearAt(",
        "internal/calibration",
    ),
    Mutant(
        "smear's limit is not applied",
        "internal/calibration/conditions.go",
        "Sharpness != nil",
        "Sharpness != nil && false",
    ),
    Mutant(
        "smear of the object alone is let pass", "internal/calibration/smear.go", "> s.Most.Object", "> 2*s.Most.Object"
    ),
    Mutant("smear's false rate is understated", "internal/calibration/smear.go", "2 * rate", "rate / 2"),
    Mutant(
        "smear is sought only across", "internal/estimate/smear/smear.go", "range directions", "range directions[:1]"
    ),
    Mutant(
        "smear counts the frame's border", "internal/estimate/smear/window.go", "{1, 0}, w.cell/2,", "{1, 0}, -1e9,"
    ),
    Mutant("smear takes in the background", "internal/estimate/smear/smear.go", "w.covered(shown, keypoints)", "shown"),
    Mutant("a zoom of any size passes", "internal/calibration/zoomed.go", "leastZoom = 2", "leastZoom = 1"),
    Mutant(
        "a zoom passes at any range",
        "internal/calibration/zoomed.go",
        " || z.seen.allows(distance/zoom)",
        " || distance < 0",
    ),
    Mutant(
        "an edited object gives way to an earlier one",
        "internal/calibration/load.go",
        "f.holdsTuning() && f.Folder != o.FolderDigest",
        "f == nil",
    ),
    Mutant("smear passes under an older file", "internal/calibration/smear.go", "heavySmear = 2.5", "heavySmear = 9"),
    Mutant(
        "output: any file is ours", "internal/ground/atomicfile/rule.go", "info.Size() == 0 ||", "info.Size() >= 0 ||"
    ),
    Mutant(
        "output: an input is replaced",
        "internal/ground/atomicfile/rule.go",
        "if SameFile(to.real, in.Path)",
        "if to.real == in.Path",
    ),
    Mutant(
        "output: a report is renamed in turn",
        "internal/ground/atomicfile/atomicfile.go",
        "len(contents) > 1",
        "len(contents) > 99",
    ),
    Mutant(
        "output: a killed swap loses another's file",
        "internal/ground/atomicfile/draft.go",
        "_ = removeDraft(path)",
        "_ = os.RemoveAll(path)",
    ),
    Mutant("output: no calibration is kept", "internal/ground/atomicfile/kinds.go", "kept: true", "kept: false"),
    Mutant("smear is read into a small image", "internal/estimate/smear/window.go", "leastCell = 2", "leastCell = 0"),
    Mutant(
        "a retrained network runs on the old engine",
        "internal/ground/onnx/tensorrt.go",
        "sha256.Sum256(j.model), j.shapes",
        "len(j.model), j.shapes",
    ),
    Mutant(
        "learning: frames that taught are scored",
        "internal/calibration/gather/gather.go",
        "withoutTaught(distinct(k.takes))",
        "distinct(k.takes), nil",
    ),
    Mutant(
        "learning: no frame is a neighbour",
        "internal/calibration/teaching.go",
        "gap = max(gap, 1)",
        "gap = 0",
        "internal/calibration/learn",
    ),
    Mutant(
        "learning: the labels' error is forgotten",
        "internal/calibration/taught.go",
        "max(l.Error, o.Learnt.SharedError)",
        "max(l.Error, 0)",
        "internal/calibration/gather",
    ),
    Mutant(
        "learning: other weights fit the fingerprint",
        "internal/object/learnt.go",
        "sha256.Sum256(weights))",
        "len(weights))",
        "internal/calibration",
    ),
]


def mutated(mutant: Mutant) -> str:
    source = (ROOT / mutant.file).read_text()
    if source.count(mutant.right) != 1:
        raise ValueError(f"{mutant.file} must hold {mutant.right!r} once, for the mutant in which {mutant.name}")
    return source.replace(mutant.right, mutant.wrong)


def catcher(mutant: Mutant) -> str | None:
    """The first test that fails. A mutant that does not compile is an error, not a catch."""
    with tempfile.TemporaryDirectory() as folder:
        changed = Path(folder, "mutant.go")
        overlay = Path(folder, "overlay.json")
        changed.write_text(mutated(mutant))
        overlay.write_text(json.dumps({"Replace": {str(ROOT / mutant.file): str(changed)}}))
        package = mutant.package or Path(mutant.file).parent
        program = str(Path(folder, "tests"))
        subprocess.run(
            ["go", "test", "-c", "-vet=off", "-overlay", overlay, "-o", program, f"./{package}"], cwd=ROOT, check=True
        )
        # The quick tests catch most.
        for flags in (["-test.short"], []):
            done = subprocess.run(
                [program, "-test.failfast", *flags], cwd=ROOT / package, capture_output=True, text=True
            )
            if done.returncode:
                break
    failure = re.search(r"--- FAIL: (\w+)", done.stdout)
    if done.returncode and not failure:
        raise RuntimeError(done.stdout + done.stderr)
    return failure[1] if failure else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="?", default="", help="run only the mutants with these words in their name")
    words = parser.parse_args().words
    chosen = [mutant for mutant in MUTANTS if words in mutant.name]
    packages = {f"./{mutant.package or Path(mutant.file).parent}" for mutant in chosen}
    unchanged = subprocess.run(["go", "test", *sorted(packages)], cwd=ROOT)
    if unchanged.returncode:
        sys.exit("The tests fail with no mutant, so their failing would show nothing.")
    missed = 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for mutant, test in zip(chosen, pool.map(catcher, chosen), strict=True):
            missed += test is None
            print(f"{mutant.name:<48} {test or 'NOT CAUGHT'}", flush=True)
    print(f"{len(chosen) - missed} of {len(chosen)} mutants are caught.")
    sys.exit(1 if missed else 0)


if __name__ == "__main__":
    main()
