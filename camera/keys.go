package camera

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"slue/internal/ground/typed"
)

// A role is what a key means, whichever tool named it. Single numbers such as fx and k1 are roles too.
const (
	roleK       = "camera_matrix"
	roleD       = "distortion_coefficients"
	roleR       = "rectification_matrix"
	roleP       = "projection_matrix"
	roleWidth   = "image_width"
	roleHeight  = "image_height"
	roleSize    = "resolution"
	roleModel   = "distortion_model"
	roleKind    = "camera_model" // a lens model, or only the product's name
	roleFisheye = "fisheye_model"
	roleTopic   = "rostopic"
	roleRemark  = "remark"
	roleUnknown = ""
)

// roles has the keys of ROS, OpenCV's samples, Kalibr, RealSense and BOP, in plain form.
var roles = byName(map[string]string{
	roleK:       "cameramatrix k camk mtx intrinsics intrinsicmatrix projectionparams",
	roleD:       "distortioncoefficients distortioncoeffs distortion distcoeffs distcoeff distcoefs dist d coeffs camd camdist camdistcoeffs camdistortion",
	roleR:       "rectificationmatrix rectification r",
	roleP:       "projectionmatrix projection p",
	roleWidth:   "imagewidth width",
	roleHeight:  "imageheight height",
	roleSize:    "resolution cameraresolution imagesize",
	roleModel:   "distortionmodel distortiontype distmodel camdistmodel camdistortionmodel projectionmodeltype",
	roleKind:    "cameramodel cammodel model modeltype cameratype lensmodel",
	roleFisheye: "fisheyemodel fisheye isfisheye usefisheye",
	roleTopic:   "rostopic",
	roleRemark:  "header cameraname flags calibrationtime depthscale camrw2c camtw2c tcamimu tcncnm1 camoverlaps timeshiftcamimu",

	"binning_x": "binningx", "binning_y": "binningy", "roi": "roi",
	"fx": "fx", "fy": "fy", "cx": "cx ppx", "cy": "cy ppy", "skew": "skew",
	"k1": "k1", "k2": "k2", "k3": "k3", "k4": "k4", "k5": "k5", "k6": "k6", "p1": "p1", "p2": "p2",
})

// entry is a key as it was typed, and its value.
type entry struct {
	key   string
	value any
}

func (e entry) role() string { return roles[plain(e.key)] }

// entriesOf lists a map in the order of its keys. It gives nothing for any other value.
func entriesOf(value any) (entries []entry) {
	table, _ := value.(map[string]any)
	if loose, ok := value.(map[any]any); ok {
		table = map[string]any{}
		for key, value := range loose {
			table[fmt.Sprint(key)] = value
		}
	}
	for _, key := range slices.Sorted(maps.Keys(table)) {
		entries = append(entries, entry{key, table[key]})
	}
	return entries
}

// numbers reads one number, a list, a list of rows, text with spaces between them, or a matrix with its data.
// A matrix's stated rows and columns are not read: real files get them wrong.
func (e entry) numbers() (all []float64, err error) {
	items := []any{e.value}
	switch value := e.value.(type) {
	case nil:
		return nil, nil
	case map[string]any:
		for _, inner := range entriesOf(value) {
			if plain(inner.key) == "data" {
				return entry{e.key, inner.value}.numbers()
			}
		}
		return nil, fmt.Errorf("%.60s: want numbers, or a matrix with the key data", e.key)
	case []any:
		for _, item := range value {
			if item == nil {
				return nil, fmt.Errorf("%.60s: want a number, got null", e.key)
			}
			row, err := entry{e.key, item}.numbers()
			if err != nil {
				return nil, err
			}
			all = append(all, row...)
		}
		return all, nil
	case string:
		items = nil
		for word := range strings.FieldsSeq(value) {
			items = append(items, word)
		}
	}
	for _, item := range items {
		x, ok := typed.Number(item)
		if !ok {
			return nil, fmt.Errorf("%.60s: want a number, got %.40q", e.key, fmt.Sprint(item))
		}
		all = append(all, x)
	}
	return all, nil
}

// fields are one camera's entries, by role.
type fields map[string][]entry

// sortByRole also opens a group such as distortion: {model: radtan, k1: 0.1}.
func sortByRole(entries []entry) fields {
	f := fields{}
	for _, e := range entries {
		role := e.role()
		inner := entriesOf(e.value)
		isMatrix := slices.ContainsFunc(inner, func(e entry) bool { return plain(e.key) == "data" })
		switch {
		case e.value == nil:
		case len(inner) > 0 && !isMatrix && slices.Contains([]string{roleD, roleKind, roleSize}, role):
			group := sortByRole(inner)
			for i, unknown := range group[roleUnknown] {
				group[roleUnknown][i].key = e.key + "." + unknown.key
			}
			for role, entries := range group {
				f[role] = append(f[role], entries...)
			}
		case isMatrix && role == roleD:
			f[role] = append(f[role], e)
			for _, beside := range inner {
				// A model may be named beside the coefficients.
				if name := plain(beside.key); name == "type" || beside.role() == roleKind || beside.role() == roleModel {
					f[roleKind] = append(f[roleKind], beside)
				}
			}
		default:
			f[role] = append(f[role], e)
		}
	}
	return f
}

// numbers gives a role's numbers, on which all its keys must agree.
func (f fields) numbers(role string) (values []float64, err error) {
	for i, e := range f[role] {
		these, err := e.numbers()
		if err != nil {
			return nil, err
		}
		if i > 0 && !slices.Equal(these, values) {
			return nil, fmt.Errorf("%.60s and %.60s differ; keep one of them", f[role][0].key, e.key)
		}
		values = these
	}
	return values, nil
}

// fill leaves its target alone if the role is absent or empty.
func (f fields) fill(role string, target []float64) error {
	values, err := f.numbers(role)
	if err == nil && len(values) > 0 && len(values) != len(target) {
		return fmt.Errorf("%.60s: want %d numbers, got %d", f[role][0].key, len(target), len(values))
	}
	copy(target, values)
	return err
}

func (f fields) has(role string) bool { return len(f[role]) > 0 }
