// Package msg holds the text of SLUE's own ROS message, which bags store as its schema.
package msg

import _ "embed"

// PoseEllipsoid is the content of PoseEllipsoid.msg.
//
//go:embed PoseEllipsoid.msg
var PoseEllipsoid string
