package cues

import "slue/internal/ground/geom"

// Carried is the name of a seed's term that was not measured in its shot, but moved along from an earlier one.
const Carried = "carried"

// A Carrier is a meter that can follow an instance through a few shots of a video, at less cost than the seed.
type Carrier interface {
	// Pose is the object's, as one of its own terms has it. firm says that the term fixes all of it, with no other cue.
	Pose(Term) (pose geom.Pose, firm bool)
	// Carry measures near where the object is expected. It gives nil unless it sees it nearly as well as an earlier term did.
	Carry(shot *Shot, earlier Term, expected geom.Pose, how Carrying) (Term, error)
}

// Carrying is how instances are carried. With the zero value they are not.
type Carrying struct {
	// Frames in a row may do without the seed.
	Frames int `json:"frames" required:""`
	// Sparse has the carrier look at half as much.
	Sparse bool `json:"sparse" required:""`
}

// UsualCarrying is for new calibrations. At 30 Hz, the seed then looks as often as it glances round for newcomers.
var UsualCarrying = Carrying{Frames: 9, Sparse: true}

// A Mover is a seed whose starts can be carried.
type Mover interface {
	// Moved is a start as if the object had gone from one pose to another, and the seed had erred just as before. The
	// seed can follow the instance from it.
	Moved(shot *Shot, start Start, from, to geom.Pose) Start
}
