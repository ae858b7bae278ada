# The named points of one instance of an object, at the moment of an image. It goes with that image's PoseEllipsoid.

# The image's stamp, and its frame or the node's target_frame.
std_msgs/Header header

# The name in object.yaml.
string object

# It tells several of one object apart, as in PoseEllipsoidArray.
uint32 instance

# Those of the PoseEllipsoid, with its constants. Unless status is OK, probability is 0 and there are no points.
uint8 status
string reason

# That of the PoseEllipsoid. Whenever its bound holds, all the points' bounds hold together.
float64 probability

# One for each of points in object.yaml, sorted by name.
NamedPoint[] points
