package camera

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// otherModel matches the plain names of lens models that we lack.
var otherModel = regexp.MustCompile(`^(ds|mei|e?ucm|fov|atan|kb\d)$|omni|fisheye|spher|equirect|theta|scaramuzza|ocam|kannala|radial|division|unified|prism`)

// model is the lens model that the file names, and is empty if it names none.
func (f fields) model() (model string, err error) {
	// A naming is a key, and the model that it stands for.
	type naming struct{ key, model string }
	var named []naming
	for _, e := range slices.Concat(f[roleModel], f[roleKind]) {
		name := strings.TrimSpace(fmt.Sprint(e.value))
		switch family := familyOf(name); {
		case name == "", e.role() != roleModel && family == modelPinhole: // Kalibr's pinhole may have any distortion
		case family != "":
			named = append(named, naming{e.key, name})
		case e.role() == roleModel, otherModel.MatchString(plain(name)):
			return "", fmt.Errorf("%.60s: %w", e.key, unknownModel(name))
		case !f.has(roleModel):
			return "", fmt.Errorf("%.60s: %w; if it only names the product, add %s", e.key, unknownModel(name), roleModel)
		}
	}
	for _, e := range f[roleFisheye] {
		switch plain(fmt.Sprint(e.value)) {
		case "1", "true", "yes", "on":
			named = append(named, naming{e.key, modelEquidistant})
		case "0", "false", "no", "off":
			if len(named) == 0 || familyOf(named[0].model) == modelEquidistant {
				named = append(named, naming{e.key, modelPlumbBob})
			}
		default:
			return "", fmt.Errorf("%.60s must be 0 or 1; give a fisheye's coefficients as %s", e.key, roleD)
		}
	}
	for _, e := range named {
		model = cmp.Or(model, e.model)
		if familyOf(e.model) != familyOf(model) {
			return "", fmt.Errorf("%.60s and %.60s name different lens models; keep the right one", named[0].key, e.key)
		}
	}
	return model, nil
}

var errWhichModel = errors.New("the distortion may be a fisheye's or an ordinary lens's, and no model is named; " +
	"add distortion_model: equidistant or plumb_bob (in place of an ost.txt, give the ost.yaml beside it)")

// distortion settles the model too, where the file names none and the coefficients leave no doubt.
func (f fields) distortion(model string) (string, []float64, error) {
	d, err := f.numbers(roleD)
	if err != nil {
		return "", nil, err
	}
	single, err := f.singleCoefficients(model)
	switch {
	case err != nil:
		return "", nil, err
	case !zeros(single) && len(d) == 0:
		d = single
	case !zeros(single) && !slices.Equal(padded(single), padded(d)):
		return "", nil, fmt.Errorf("%.60s differs from the single coefficients beside it; keep one of them", f[roleD][0].key)
	}
	// OpenCV gives four coefficients only for a fisheye. But ROS's own files are older than the model's key.
	fromROS := f.has(roleP) && f[roleP][0].key == roleP
	if model == "" && len(d) == 4 && !zeros(d) && !fromROS {
		return "", nil, errWhichModel
	}
	return cmp.Or(model, modelPlumbBob), d, nil
}

func padded(d []float64) []float64 {
	return append(slices.Clone(d), make([]float64, max(0, 14-len(d)))...)
}

// singleCoefficients puts keys such as k1 and p2 in their model's order.
func (f fields) singleCoefficients(model string) ([]float64, error) {
	d := make([]float64, 8)
	for i, role := range []string{"k1", "k2", "p1", "p2", "k3", "k4", "k5", "k6"} {
		if err := f.fill(role, d[i:i+1]); err != nil {
			return nil, err
		}
	}
	switch {
	case zeros(d):
		return nil, nil
	case familyOf(model) == modelEquidistant && (!zeros(d[2:4]) || !zeros(d[6:])):
		return nil, errors.New("the lens model equidistant takes only k1 to k4")
	case familyOf(model) == modelEquidistant:
		return []float64{d[0], d[1], d[4], d[5]}, nil
	case model == "" && !f.has("p1"):
		return nil, errWhichModel
	case zeros(d[5:]):
		return d[:5], nil
	case !f.has("k6"):
		return nil, errors.New("k4 means different things to different tools; give k4, k5 and k6 of OpenCV's rational model, or name the model equidistant")
	}
	return d, nil
}
