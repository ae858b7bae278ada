package camera

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"slue/internal/ground/typed"
)

// These match keys in plain form.
var (
	lensKey      = regexp.MustCompile(`dist($|[^a])|coef|fisheye|radial|tangential|radtan|prism|kannala|brown|poly|^(cam(era)?\d?|lens)?([kpds]\d|kc|kappa|xi|tau[xy]|d)$`)
	modelKey     = regexp.MustCompile(`model|type|lens|projection`)
	statisticKey = regexp.MustCompile(`error|stddev|std$|deviation|sigma|uncertain`)
	placeKey     = regexp.MustCompile(`w2c|c2w|quat|rotation|translation|orientation|pos(e|ition)|extrinsic|[rt]vec|^t(cam|cn|imu|bs)|box`)
)

// judgeUnknown gives the keys that are safe to ignore, and refuses any other.
func (f fields) judgeUnknown(info Info) (ignored []string, err error) {
	absent := slices.DeleteFunc([]string{roleD, roleR, roleP, roleWidth, roleHeight, roleModel, "binning_x", "binning_y"}, f.has)
	for _, e := range f[roleUnknown] {
		if key := e.suspect(zeros(info.D)); key != "" {
			return nil, fmt.Errorf("the key %.60q may be distortion, and is not one that is read; "+
				"give the lens as %q and %q, or remove the key", key, roleModel, roleD)
		}
		if nearest, distance := typed.Nearest(e.key, absent); distance <= 2 {
			return nil, fmt.Errorf("unknown key %.60q; the nearest known one is %q", e.key, nearest)
		}
		ignored = append(ignored, e.key)
	}
	return ignored, nil
}

// suspect finds a key, at or below an unknown one, that may be distortion. While the camera has none, a list that
// looks like coefficients is suspect under almost any name.
func (e entry) suspect(undistorted bool) (key string) {
	name := plain(e.key)
	named := lensKey.MatchString(name)
	if statisticKey.MatchString(name) || placeKey.MatchString(name) && !named {
		return ""
	}
	if values, err := e.numbers(); err == nil {
		// Some tools list the coefficients after fx, fy, cx and cy.
		trailing := strings.Contains(name, "param") && len(values) > 4 && !zeros(values[4:])
		if !zeros(values) && (named || undistorted && (trailing || likeCoefficients(values))) {
			return e.key
		}
		return ""
	}
	switch value := e.value.(type) {
	case bool:
		// undistorted: true contradicts coefficients, as distorted: true does their absence.
		if value && named && undistorted != strings.Contains(name, "undist") {
			return e.key
		}
	case string:
		family := familyOf(value)
		unusual := family == modelEquidistant || family == "" && otherModel.MatchString(plain(value))
		if named && family != modelPinhole || unusual && modelKey.MatchString(name) {
			return e.key
		}
	case []any:
		for _, item := range value {
			if key := (entry{e.key, item}).suspect(undistorted); key != "" {
				return key
			}
		}
	}
	for _, inner := range entriesOf(e.value) {
		if named {
			inner.key = e.key + "." + inner.key
		}
		if key := inner.suspect(undistorted); key != "" {
			return key
		}
	}
	return ""
}

// likeCoefficients is true of a list as long as some model's, that starts with a fraction as k1 does.
func likeCoefficients(values []float64) bool {
	const largestK1 = 50
	return slices.Contains([]int{2, 4, 5, 6, 8, 12, 14}, len(values)) && values[0] != math.Trunc(values[0]) && math.Abs(values[0]) < largestK1
}
