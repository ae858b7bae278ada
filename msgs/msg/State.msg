# Where one instance of an object is at header.stamp and how fast it moves, with bounds that hold with a stated
# probability. A PoseEllipsoid is for the moment of an image. This is for any moment, and goes on while the object is hidden.
#
# pose, shape, translation, rotation and max_angle are read as in PoseEllipsoid, which has the test for a pose.
# Matrices are row-major, symmetric and positive definite. The square roots of their eigenvalues are the semi-axes.

# For status. Take any other value for no state as well.
uint8 KNOWN=0           # there is a state; see probability before you trust it
uint8 UNSEEN=1          # no image has placed the object, or it has been forgotten
uint8 OUT_OF_REACH=2    # the time is too far from those of the images
uint8 NO_SUCH_OBJECT=3  # Locate only: the node watches no object of that name

# For basis.
uint8 UNEARNED=0  # the bounds are a filter's guess, and probability is 0
uint8 LEARNT=1    # calibrated on labelled recordings; it holds while object and vehicle move as they did there
uint8 STATED=2    # grown by the parameter limits, which must then hold

# The time that the state is for, and the node's target_frame or else the images' frame.
std_msgs/Header header

# The name in object.yaml.
string object

# It tells several of one object apart, as in PoseEllipsoidArray.
uint32 instance

# Unless status is KNOWN, reason says why, probability is 0, and the other fields below mean nothing.
# With KNOWN, reason is empty unless probability is 0, and then says why.
uint8 status
string reason

# The ellipsoid's centre. It maps object coordinates to header.frame_id.
geometry_msgs/Pose pose

# The 6x6 shape matrix over the errors of position and rotation.
float64[36] shape

# Bounds on position alone, on rotation alone, and on the angle in radians.
float64[9] translation
float64[9] rotation
float64 max_angle

# Of the object's origin, in metres a second, relative to header.frame_id and along its axes. The true velocity v has
#   (v - velocity)' * inverse(velocity_shape) * (v - velocity) <= 1
geometry_msgs/Vector3 velocity
float64[9] velocity_shape

# Seconds to header.stamp from the last image that placed the object.
float64 age

# The chance that shape, translation, rotation, max_angle, velocity_shape and every one of points hold, all at once.
# It is an average over recordings like those of the calibration, not a promise about this moment.
#
# It is for this instance alone. If object.yaml has symmetries, it is the chance that they hold for some equivalent of
# the true pose.
#
# It is 0, and nothing is promised, if age is past the horizon, if basis is UNEARNED, or if there is a doubt: see reason.
float64 probability

# If this is 0, probability is for one state. If not, it is the chance that no state is wrong in this many seconds.
# That does not promise that a state is given.
float64 window

# How probability was earned.
uint8 basis

# One for each of points in object.yaml, sorted by name.
NamedPoint[] points
