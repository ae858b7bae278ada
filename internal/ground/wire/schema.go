package wire

import (
	"cmp"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"slue/msgs/msg"
)

var packages = map[string][]string{
	"builtin_interfaces": {"Time", "Duration"},
	"std_msgs":           {"Header", "ColorRGBA"},
	"geometry_msgs": {
		"Point", "Vector3", "Quaternion", "Pose", "PoseStamped", "PoseWithCovariance", "PoseWithCovarianceStamped",
		"Transform", "TransformStamped", "Twist", "TwistWithCovariance",
	},
	"nav_msgs":           {"Odometry"},
	"tf2_msgs":           {"TFMessage"},
	"sensor_msgs":        {"Image", "CompressedImage", "RegionOfInterest", "CameraInfo"},
	"visualization_msgs": {"UVCoordinate", "MeshFile", "Marker", "MarkerArray"},
	"vision_msgs":        {"ObjectHypothesis", "ObjectHypothesisWithPose", "BoundingBox3D", "Detection3D", "Detection3DArray"},
	"diagnostic_msgs":    {"KeyValue", "DiagnosticStatus", "DiagnosticArray"},
	"slue":               {"PoseEllipsoid", "PoseEllipsoidArray", "NamedPoint", "NamedPoints", "State"},
}

func shortName(t reflect.Type) string {
	for pkg, names := range packages {
		if slices.Contains(names, t.Name()) {
			return pkg + "/" + t.Name()
		}
	}
	panic("wire: not a message: " + t.String())
}

// TypeName is like "sensor_msgs/msg/Image", for one of this package's message values.
func TypeName(message any) string {
	return strings.Replace(shortName(reflect.TypeOf(message)), "/", "/msg/", 1)
}

var wordStart = regexp.MustCompile(`([a-z])([A-Z])|([A-Z])([A-Z][a-z])`)

// Schema is a message's definition followed by those of the types that it uses, as rosbag2 stores them.
func Schema(message any) string {
	var text strings.Builder
	types := []reflect.Type{reflect.TypeOf(message)}
	for i := 0; i < len(types); i++ {
		if i > 0 {
			fmt.Fprintf(&text, "%s\nMSG: %s\n", strings.Repeat("=", 80), shortName(types[i]))
		}
		definition := ""
		for field := range types[i].Fields() {
			element, suffix := field.Type, ""
			if element.Kind() == reflect.Slice {
				element, suffix = element.Elem(), "[]"
			} else if element.Kind() == reflect.Array {
				element, suffix = element.Elem(), fmt.Sprintf("[%d]", element.Len())
			}
			name := cmp.Or(field.Tag.Get("ros"), element.Kind().String())
			if element.Kind() == reflect.Struct {
				name = shortName(element)
				if !slices.Contains(types, element) {
					types = append(types, element)
				}
			}
			definition += name + suffix + " " + strings.ToLower(wordStart.ReplaceAllString(field.Name, "${1}${3}_${2}${4}")) + "\n"
		}
		switch types[i] {
		case reflect.TypeFor[PoseEllipsoid]():
			definition = msg.PoseEllipsoid
		case reflect.TypeFor[State]():
			definition = stateConstants + definition
		}
		text.WriteString(definition)
	}
	return text.String()
}
