package object

import (
	"crypto/sha256"
	"fmt"
)

// Stored calibrations hold these digests, so what goes into each must never change.

// TunedDigest is of all that shapes the scores of a calibration of format 1 or 2, but for Noise and Instances.
func (o *Object) TunedDigest() string {
	return digest("format 1 %.9g %.9g %.9g%s%s%s", o.Keypoints, o.Scales, o.Offsets, o.Gate.describe(), o.networks, o.describeSymmetries())
}

// UntunedDigest leaves out the tuning too, since a calibration of format 3 has its own.
func (o *Object) UntunedDigest() string {
	return digest("untuned %.9g%s%s%s", o.Keypoints, o.OwnGate().describe(), o.networks, o.describeSymmetries())
}

func (o *Object) digestOfFolder() string {
	return digest("folder %.9g %.9g %.9g %s%s", o.Keypoints, o.Scales, o.Offsets, o.Noise.describe(), o.networks)
}

func digest(format string, values ...any) string {
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, format, values...)))
}

func (g Gate) describe() string {
	return fmt.Sprintf(" gate %g %g %d %g", g.MeanConfidence, g.KeypointConfidence, g.Inliers, g.InlierError)
}

func (n *Noise) describe() string {
	if n == nil {
		return "none"
	}
	return fmt.Sprintf("%.9g %t", NoiseNumbers(*n), n.Rigid)
}

func (o *Object) describeSymmetries() string {
	if o.Symmetries == nil {
		return ""
	}
	return " symmetries " + o.Symmetries.Describe()
}
