package wire

// The definitions in msgs/msg and msgs/srv explain these.
type (
	// NamedPoint is slue/msg/NamedPoint.
	NamedPoint struct {
		Name     string
		Position Point
		Shape    [9]float64
	}
	// NamedPoints is slue/msg/NamedPoints.
	NamedPoints struct {
		Header      Header
		Object      string
		Instance    uint32
		Status      uint8
		Reason      string
		Probability float64
		Points      []NamedPoint
	}
	// State is slue/msg/State.
	State struct {
		Header                   Header
		Object                   string
		Instance                 uint32
		Status                   uint8
		Reason                   string
		Pose                     Pose
		Shape                    [36]float64
		Translation, Rotation    [9]float64
		MaxAngle                 float64
		Velocity                 Vector3
		VelocityShape            [9]float64
		Age, Probability, Window float64
		Basis                    uint8
		Points                   []NamedPoint
	}
	// LocateRequest is that of slue/srv/Locate.
	LocateRequest struct {
		Stamp  Time
		Object string
	}
	// LocateResponse is its answer.
	LocateResponse struct{ States []State }
	// LocateWithinRequest is that of slue/srv/LocateWithin.
	LocateWithinRequest struct {
		Object, Point            string
		Distance, Angle, Timeout float64
	}
	// LocateWithinResponse is its answer.
	LocateWithinResponse struct {
		Status    uint8
		Reason    string
		Instance  uint32
		Ellipsoid PoseEllipsoid
		Point     NamedPoint
		NextView  PoseStamped
	}
)

// The statuses of a LocateWithinResponse.
const (
	WithinMet uint8 = iota
	WithinTimedOut
	WithinRefused
)

// The statuses of a State.
const (
	StateKnown uint8 = iota
	StateUnseen
	StateOutOfReach
	StateNoSuchObject
)

// The bases of a State.
const (
	BasisUnearned uint8 = iota
	BasisLearnt
	BasisStated
)

// stateConstants start State's schema, so that a bag's reader knows them by name.
const stateConstants = `uint8 KNOWN=0
uint8 UNSEEN=1
uint8 OUT_OF_REACH=2
uint8 NO_SUCH_OBJECT=3
uint8 UNEARNED=0
uint8 LEARNT=1
uint8 STATED=2
`

// nav_msgs, and the twist that it takes from geometry_msgs.
type (
	Twist               struct{ Linear, Angular Vector3 }
	TwistWithCovariance struct {
		Twist      Twist
		Covariance [36]float64
	}
	Odometry struct {
		Header       Header
		ChildFrameID string
		Pose         PoseWithCovariance
		Twist        TwistWithCovariance
	}
)
