// Package msgs holds the ROS messages that SLUE reads and writes, their CDR encoding, and the messages for a result.
//
// A message is a struct with the ROS type's name and its fields in their order.
package msgs

import (
	"time"

	"slue/internal/ground/wire"
)

// builtin_interfaces and std_msgs.
type (
	Time      = wire.Time
	Duration  = wire.Duration
	Header    = wire.Header
	ColorRGBA = wire.ColorRGBA
)

// geometry_msgs and tf2_msgs.
type (
	Point                     = wire.Point
	Vector3                   = wire.Vector3
	Quaternion                = wire.Quaternion
	Pose                      = wire.Pose
	PoseStamped               = wire.PoseStamped
	PoseWithCovariance        = wire.PoseWithCovariance
	PoseWithCovarianceStamped = wire.PoseWithCovarianceStamped
	Transform                 = wire.Transform
	TransformStamped          = wire.TransformStamped
	TFMessage                 = wire.TFMessage
)

// sensor_msgs.
type (
	Image            = wire.Image
	CompressedImage  = wire.CompressedImage
	RegionOfInterest = wire.RegionOfInterest
	CameraInfo       = wire.CameraInfo
)

// visualization_msgs.
type (
	UVCoordinate = wire.UVCoordinate
	MeshFile     = wire.MeshFile
	Marker       = wire.Marker
	MarkerArray  = wire.MarkerArray
)

// vision_msgs.
type (
	ObjectHypothesis         = wire.ObjectHypothesis
	ObjectHypothesisWithPose = wire.ObjectHypothesisWithPose
	BoundingBox3D            = wire.BoundingBox3D
	Detection3D              = wire.Detection3D
	Detection3DArray         = wire.Detection3DArray
)

// diagnostic_msgs.
type (
	KeyValue         = wire.KeyValue
	DiagnosticStatus = wire.DiagnosticStatus
	DiagnosticArray  = wire.DiagnosticArray
)

// PoseEllipsoid is slue/msg/PoseEllipsoid, whose definition explains the fields.
type PoseEllipsoid = wire.PoseEllipsoid

// PoseEllipsoidArray is slue/msg/PoseEllipsoidArray.
type PoseEllipsoidArray = wire.PoseEllipsoidArray

// ErrShort is given for a message that ends before its last field.
var ErrShort = wire.ErrShort

// TimeOf is the stamp so long after the epoch.
func TimeOf(since time.Duration) Time { return wire.TimeOf(since) }

// Marshal encodes a message, or a pointer to one, as little-endian CDR.
func Marshal(message any) []byte { return wire.Marshal(message) }

// Unmarshal decodes CDR of either byte order into a pointer to a message. Byte lists share the data. After an
// error, the fields before the fault are set.
func Unmarshal(data []byte, message any) error { return wire.Unmarshal(data, message) }

// TypeName is like "sensor_msgs/msg/Image", for one of this package's message values.
func TypeName(message any) string { return wire.TypeName(message) }

// Schema is a message's definition followed by those of the types that it uses, as rosbag2 stores them.
func Schema(message any) string { return wire.Schema(message) }
