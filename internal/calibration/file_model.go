package calibration

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"

	"slue/internal/cues"
	"slue/internal/cues/keypoints"
	"slue/internal/estimate"
	"slue/internal/ground/typed"
	"slue/internal/object"
	"slue/uncertainty/conformal"
)

// holdsTuning is false of formats 1 and 2, which rest on the tuning in object.yaml.
func (f *file) holdsTuning() bool { return f.Format >= 3 }

// fingerprint is of all that shaped the scores. Stored calibrations hold it, so what goes into it must never change.
func (f *file) fingerprint(o *object.Object) string {
	summary := fmt.Appendf(nil, "%s %s %s %.9g", o.Fingerprint, f.Mode, f.Norm, f.Scales)
	if f.holdsTuning() {
		summary = fmt.Appendf(nil, "%s %s %s %.9g cues %s", o.UntunedDigest(), f.Mode, f.Norm, f.Scales, canonical(f.Cues))
	} else if f.Mode == string(conformal.Fit) {
		summary = fmt.Appendf(summary, " noise %.9g", object.NoiseNumbers(keypoints.Of(o).Noise))
	}
	if f.Tracked > 0 {
		summary = append(summary, " tracked"...)
	}
	if f.Instances != 0 {
		summary = fmt.Appendf(summary, " instances %d", f.Instances)
	}
	if f.Rigid {
		summary = append(summary, " rigid"...)
	}
	if f.ByRecording != nil {
		summary = fmt.Appendf(summary, " by %d recordings", f.ByRecording.Count)
	}
	if f.Rendered {
		summary = append(summary, " rendered"...)
	}
	for _, p := range f.Combinations {
		summary = fmt.Appendf(summary, " combination %s", p.summary())
	}
	if f.Alone != nil {
		summary = fmt.Appendf(summary, " alone %s", f.Alone.summary())
	}
	if f.Carrying != (cues.Carrying{}) {
		summary = fmt.Appendf(summary, " carrying %s", canonical(f.Carrying))
	}
	if f.Joining != nil {
		summary = fmt.Appendf(summary, " joining %s", canonical(f.Joining))
	}
	return fmt.Sprintf("%x", sha256.Sum256(summary))
}

// canonical is the same for a value and for its JSON, however that orders its keys and spells its numbers. It is
// empty for what JSON cannot hold.
func canonical(value any) []byte {
	var plain any
	text, _ := json.Marshal(value)
	if err := json.Unmarshal(text, &plain); err != nil {
		return nil
	}
	text, _ = json.Marshal(plain)
	return text
}

func tuningsOf(all []cues.Cue) map[string]cues.Cue {
	tunings := map[string]cues.Cue{}
	for _, cue := range all {
		tunings[cue.Name()] = cue
	}
	return tunings
}

// model is the one that the file's scores are of. They hold for no other number of instances, and no other cues.
func (f *file) model(folder *object.Object) (m estimate.Model, err error) {
	o := *folder
	o.Instances = max(f.Instances, 1)
	if o.Instances > object.MostInstances {
		return m, fmt.Errorf("instances is %d, and must be at most %d", o.Instances, object.MostInstances)
	}
	if f.holdsTuning() {
		m, err = f.storedModel(&o)
	} else {
		m = estimate.KeypointsModel(&o)
		m.Keypoints().Noise.Rigid = f.Rigid
	}
	m.Tracks = f.Tracked > 0
	return m, err
}

// storedModel has only the cues that the file names, with its tuning.
func (f *file) storedModel(o *object.Object) (estimate.Model, error) {
	m := estimate.Model{Object: o, TunedOn: f.TunedOn, Joining: f.Joining}
	if err := f.Joining.Check(); err != nil {
		return m, fmt.Errorf("joining: %w", err)
	}
	if f.State != nil && f.State.Check() == nil {
		m.Motion = &f.State.Tuning
	}
	tunings, _ := f.Cues.(map[string]any)
	unused := maps.Clone(tunings)
	for _, cue := range estimate.FolderModel(o).Cues {
		tuning, stored := tunings[cue.Name()]
		if !stored {
			continue
		}
		if err := typed.Bind(tuning, cue); err != nil {
			return m, fmt.Errorf("cues.%s: %w", cue.Name(), err)
		}
		if err := cue.Check(); err != nil {
			return m, fmt.Errorf("cues.%s: %w", cue.Name(), err)
		}
		m.Cues = append(m.Cues, cue)
		delete(unused, cue.Name())
	}
	if len(unused) > 0 {
		return m, fmt.Errorf("it needs the cues %.40q, which this release or this folder lacks", slices.Sorted(maps.Keys(unused)))
	}
	if m.Keypoints() == nil {
		return m, errors.New("cues.keypoints is missing")
	}
	return m, nil
}

func (f *file) departures(o *object.Object) (all []string) {
	if sought := max(f.Instances, 1); sought < o.Instances && !f.Rendered {
		all = append(all, fmt.Sprintf("the object asks for up to %d instances, but gets at most %d, since the calibration sought no more; "+
			"calibrate again", o.Instances, sought))
	}
	if f.holdsTuning() && f.Folder != o.FolderDigest {
		all = append(all, fmt.Sprintf("the tuning in %s has changed since the calibration, which runs with its own; "+
			"calibrate again to use the new one", object.File))
	}
	return all
}
