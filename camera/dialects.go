package camera

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"slue/internal/ground/typed"
)

// Some tools use the common keys in senses of their own, or have none of them. Their files are put in ROS's words first.

type table = map[string]any

// inCommonWords leaves any other file, and any key that a tool does not write, as it is.
func inCommonWords(file table) (table, error) {
	switch {
	case file["fisheye_params"] != nil && file["calib_dimension"] != nil:
		return fromGyroflow(maps.Clone(file))
	case file["intrinsic_type"] != nil && file["intrinsics"] != nil:
		return fromOpenICC(maps.Clone(file))
	case tableIn(file, "cameraIntrinsics")["data"] != nil:
		return fromPhotonVision(maps.Clone(file))
	}
	return file, nil
}

func tableIn(t table, key string) table {
	inner, _ := t[key].(table)
	return inner
}

func drop(t table, keys string) {
	for key := range strings.FieldsSeq(keys) {
		delete(t, key)
	}
}

// isUnset is true of null, and of the values that are listed.
func isUnset(value any, defaults ...string) bool {
	if x, ok := typed.Number(value); ok {
		value = x
	}
	return value == nil || slices.Contains(defaults, fmt.Sprint(value))
}

func fromGyroflow(file table) (table, error) {
	// Each of these gives the picture a shape that K and D do not describe.
	for _, setting := range []struct {
		key      string
		defaults []string
	}{
		{"use_opencv_fisheye", []string{"true"}},
		{"use_opencv_standard", []string{"false"}},
		{"distortion_model", []string{"", "opencv_fisheye"}},
		{"distortion_model_id", []string{"0"}},
		{"input_horizontal_stretch", []string{"0", "1"}},
		{"input_vertical_stretch", []string{"0", "1"}},
		{"digital_lens", []string{""}},
		{"is_superview", []string{"false"}},
		{"interpolations", nil},
		{"crop", []string{"1"}},
	} {
		if !isUnset(file[setting.key], setting.defaults...) {
			return nil, fmt.Errorf("this Gyroflow profile's %s is %.40q, and only a plain opencv_fisheye one is read", setting.key, fmt.Sprint(file[setting.key]))
		}
		delete(file, setting.key)
	}
	lens, size := tableIn(file, "fisheye_params"), tableIn(file, "calib_dimension")
	drop(file, "fisheye_params calib_dimension calib_params camera_model lens_model camera_brand name compatible_settings sync_settings")
	maps.Copy(file, table{
		roleK: lens["camera_matrix"], roleD: lens["distortion_coeffs"], roleModel: modelEquidistant, roleWidth: size["w"], roleHeight: size["h"],
	})
	return file, nil
}

// fromOpenICC reads the models of Theia, which it calibrates with.
func fromOpenICC(file table) (table, error) {
	kind := fmt.Sprint(file["intrinsic_type"])
	model := map[string]string{"FISHEYE": modelEquidistant, "PINHOLE": modelPlumbBob, "PINHOLE_RADIAL_TANGENTIAL": modelPlumbBob}[kind]
	if model == "" {
		return nil, fmt.Errorf("intrinsic_type: %w", unknownModel(kind))
	}
	lens := maps.Clone(tableIn(file, "intrinsics"))
	focal, hasFocal := typed.Number(lens["focal_length"])
	aspect, hasAspect := typed.Number(lens["aspect_ratio"])
	if !hasFocal || !hasAspect {
		return nil, errors.New("intrinsics: want the numbers focal_length and aspect_ratio")
	}
	drop(file, "intrinsic_type intrinsics")
	drop(lens, "focal_length aspect_ratio")
	maps.Copy(file, table{roleModel: model, "fx": focal, "fy": focal * aspect})
	rename := strings.NewReplacer("principal_pt_", "c", "radial_distortion_", "k", "tangential_distortion_", "p")
	for key, value := range lens {
		file[rename.Replace(key)] = value
	}
	return file, nil
}

func fromPhotonVision(file table) (table, error) {
	if !isUnset(file["lensmodel"], "LENSMODEL_OPENCV") {
		return nil, fmt.Errorf("lensmodel: %w", unknownModel(fmt.Sprint(file["lensmodel"])))
	}
	// Beside its data, a matrix has OpenCV's number for its type. Older files call the distortion extrinsics.
	for key, role := range map[string]string{"cameraIntrinsics": "K", "distCoeffs": "distCoeffs", "cameraExtrinsics": "D"} {
		if data := tableIn(file, key)["data"]; data != nil {
			delete(file, key)
			file[role] = data
		}
	}
	drop(file, "lensmodel observations calobjectWarp calobjectSize calobjectSpacing optimizationInputs")
	return file, nil
}
