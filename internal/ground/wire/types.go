package wire

import (
	"time"

	"slue/internal/ground/geom"
)

// builtin_interfaces and std_msgs.
type (
	Time struct {
		Sec     int32
		Nanosec uint32
	}
	Duration Time
	Header   struct {
		Stamp   Time
		FrameID string
	}
	ColorRGBA struct{ R, G, B, A float32 }
)

// TimeOf is the stamp so long after the epoch.
func TimeOf(since time.Duration) Time {
	whole, rest := since/time.Second, since%time.Second
	if rest < 0 {
		whole--
		rest += time.Second
	}
	return Time{int32(whole), uint32(rest)}
}

// SinceEpoch is the inverse of TimeOf.
func (t Time) SinceEpoch() time.Duration {
	return time.Duration(t.Sec)*time.Second + time.Duration(t.Nanosec)
}

// geometry_msgs and tf2_msgs.
type (
	Point      struct{ X, Y, Z float64 }
	Vector3    Point
	Quaternion struct{ X, Y, Z, W float64 }
	Pose       struct {
		Position    Point
		Orientation Quaternion
	}
	PoseStamped struct {
		Header Header
		Pose   Pose
	}
	PoseWithCovariance struct {
		Pose       Pose
		Covariance [36]float64
	}
	PoseWithCovarianceStamped struct {
		Header Header
		Pose   PoseWithCovariance
	}
	Transform struct {
		Translation Vector3
		Rotation    Quaternion
	}
	TransformStamped struct {
		Header       Header
		ChildFrameID string
		Transform    Transform
	}
	TFMessage struct{ Transforms []TransformStamped }
)

// Matrix gives the pose as a rotation matrix and a translation. It is not finite if the quaternion is zero.
func (p Pose) Matrix() geom.Pose {
	q := p.Orientation
	return geom.Pose{R: geom.FromQuat(geom.Quat{q.W, q.X, q.Y, q.Z}), T: geom.Vec{p.Position.X, p.Position.Y, p.Position.Z}}
}

// Matrix is like Pose's.
func (t Transform) Matrix() geom.Pose {
	return Pose{Position: Point(t.Translation), Orientation: t.Rotation}.Matrix()
}

// PointOf is the message for a vector.
func PointOf(v geom.Vec) Point { return Point{X: v[0], Y: v[1], Z: v[2]} }

// PoseOf is the inverse of Pose's Matrix.
func PoseOf(p geom.Pose) Pose {
	q := geom.ToQuat(p.R)
	return Pose{Position: PointOf(p.T), Orientation: Quaternion{X: q[1], Y: q[2], Z: q[3], W: q[0]}}
}

// TransformOf is the inverse of Transform's Matrix.
func TransformOf(p geom.Pose) Transform {
	pose := PoseOf(p)
	return Transform{Translation: Vector3(pose.Position), Rotation: pose.Orientation}
}

// sensor_msgs.
type (
	Image struct {
		Header        Header
		Height, Width uint32
		Encoding      string
		IsBigendian   uint8
		Step          uint32
		Data          []byte
	}
	CompressedImage struct {
		Header Header
		Format string
		Data   []byte
	}
	RegionOfInterest struct {
		XOffset, YOffset, Height, Width uint32
		DoRectify                       bool
	}
	CameraInfo struct {
		Header             Header
		Height, Width      uint32
		DistortionModel    string
		D                  []float64
		K, R               [9]float64
		P                  [12]float64
		BinningX, BinningY uint32
		ROI                RegionOfInterest
	}
)

// visualization_msgs.
type (
	UVCoordinate struct{ U, V float32 }
	MeshFile     struct {
		Filename string
		Data     []byte
	}
	Marker struct {
		Header                   Header
		Ns                       string
		ID, Type, Action         int32
		Pose                     Pose
		Scale                    Vector3
		Color                    ColorRGBA
		Lifetime                 Duration
		FrameLocked              bool
		Points                   []Point
		Colors                   []ColorRGBA
		TextureResource          string
		Texture                  CompressedImage
		UvCoordinates            []UVCoordinate
		Text, MeshResource       string
		MeshFile                 MeshFile
		MeshUseEmbeddedMaterials bool
	}
	MarkerArray struct{ Markers []Marker }
)

// vision_msgs.
type (
	ObjectHypothesis struct {
		ClassID string
		Score   float64
	}
	ObjectHypothesisWithPose struct {
		Hypothesis ObjectHypothesis
		Pose       PoseWithCovariance
	}
	BoundingBox3D struct {
		Center Pose
		Size   Vector3
	}
	Detection3D struct {
		Header  Header
		Results []ObjectHypothesisWithPose
		Bbox    BoundingBox3D
		ID      string
	}
	Detection3DArray struct {
		Header     Header
		Detections []Detection3D
	}
)

// diagnostic_msgs.
type (
	KeyValue         struct{ Key, Value string }
	DiagnosticStatus struct {
		Level                     byte `ros:"byte"`
		Name, Message, HardwareID string
		Values                    []KeyValue
	}
	DiagnosticArray struct {
		Header Header
		Status []DiagnosticStatus
	}
)

// PoseEllipsoid is slue/msg/PoseEllipsoid, whose definition explains the fields.
type PoseEllipsoid struct {
	Header                Header
	Object                string
	Status                uint8
	Reason                string
	Pose                  Pose
	Shape                 [36]float64
	Translation, Rotation [9]float64
	MaxAngle, Probability float64
	Order                 uint8
}

// PoseEllipsoidArray is slue/PoseEllipsoidArray.
type PoseEllipsoidArray struct {
	Header     Header
	Ellipsoids []PoseEllipsoid
	Instances  []uint32
}

// StatusOK is the status of a PoseEllipsoid that has a bound.
const StatusOK = 0
