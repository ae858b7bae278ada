package camera

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"slue/internal/ground/geom"
)

// The families of lens model.
const (
	modelPinhole     = "pinhole"
	modelPlumbBob    = "plumb_bob"
	modelEquidistant = "equidistant"
	modelModified    = "modified_brown_conrady"
	modelInverse     = "inverse_brown_conrady"
)

// families has the names that ROS, OpenCV, Kalibr, RealSense and COLMAP give to each, in plain form.
var families = byName(map[string]string{
	modelPinhole:     "none pinhole pinholeplane perspective",
	modelPlumbBob:    "plumbbob rationalpolynomial radtan radialtangential pinholeradtan brownconrady opencv fullopencv",
	modelEquidistant: "equidistant equi pinholeequi fisheye opencvfisheye kannalabrandt kannalabrandt4 kb4",
	modelModified:    "modifiedbrownconrady",
	modelInverse:     "inversebrownconrady",
})

// byName turns lists of synonyms into a table from each to its meaning.
func byName(synonyms map[string]string) map[string]string {
	table := map[string]string{}
	for meaning, names := range synonyms {
		for name := range strings.FieldsSeq(names) {
			table[name] = meaning
		}
	}
	return table
}

var punctuation = regexp.MustCompile(`[^\pL\pN]`)

// plain makes Camera_Matrix, cameraMatrix and "camera matrix" one name.
func plain(name string) string { return punctuation.ReplaceAllString(strings.ToLower(name), "") }

// familyOf is empty for an unknown model. It drops the type's name from an enum's, as in distortion.brown_conrady.
func familyOf(model string) string {
	name := plain(model[strings.LastIndex(model, ".")+1:])
	return families[strings.TrimPrefix(name, "rs2distortion")]
}

func unknownModel(model string) error {
	return fmt.Errorf("unknown lens model %.40q; use a calibration in plumb_bob, rational_polynomial or equidistant", model)
}

func zeros(values []float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return x != 0 })
}

func newLens(model string, d []float64) (lens, error) {
	family := familyOf(model)
	switch {
	case !geom.Finite(d...):
		return nil, fmt.Errorf("the camera's D is not finite: %v", d)
	case family == modelEquidistant:
		if len(d) > 0 && (len(d) < 4 || !zeros(d[4:])) {
			return nil, fmt.Errorf("the lens model equidistant takes 4 coefficients, and D is %v", d)
		}
		var k equidistant
		copy(k[:], d)
		return k, nil
	case zeros(d) && (family != "" || model == ""):
		return pinhole{}, nil
	case family == modelPlumbBob && slices.Contains([]int{4, 5, 8, 12, 14}, len(d)):
		return newRational(d), nil
	case family == modelPlumbBob:
		return nil, fmt.Errorf("the lens model %s takes 4, 5, 8, 12 or 14 coefficients, and D has %d", model, len(d))
	case family == modelModified && len(d) == 5:
		return modified(d), nil
	case family == modelModified:
		return nil, fmt.Errorf("the lens model %s takes 5 coefficients, and D has %d", model, len(d))
	case family == modelInverse:
		return nil, fmt.Errorf("the lens model %s has distortion, which RealSense's versions apply in opposite directions; "+
			"name it plumb_bob to read it as their ROS driver does, or calibrate the camera", model)
	case family == modelPinhole:
		return nil, fmt.Errorf("the lens model %s has no distortion, but D is %v; name the model that D belongs to", model, d)
	}
	return nil, unknownModel(model)
}
