# An object's pose, and an ellipsoid that holds its true pose with a stated probability.
#
# To test whether a pose (position p, unit quaternion q) is inside, with p and q in header.frame_id:
#
#   d      = p - pose.position                  metres
#   (w, v) = q * conjugate(pose.orientation)    Hamilton product, w its scalar part; negate both if w < 0
#   rho    = 2 * v                              axis * 2 sin(angle / 2), about the rotation vector in radians
#   e      = (d.x, d.y, d.z, rho.x, rho.y, rho.z)
#
#   inside  <=>  e' * inverse(shape) * e <= 1
#
# Matrices are row-major, symmetric and positive definite. The square roots of their eigenvalues are the semi-axes.

uint8 OK=0                 # a verified bound
uint8 EMPTY=1              # boxes only; proved: no pose fits them all, so some keypoint is outside its box
uint8 UNBOUNDED=2          # boxes only: they are too wide to limit the pose
uint8 TOO_FEW_KEYPOINTS=3  # the object was not seen well enough to pass the gate
uint8 INVALID=4            # the image, the camera or the transform to target_frame could not be used
uint8 FAILED=5             # no bound could be verified

# The image's stamp, and its frame or the node's target_frame.
std_msgs/Header header

# The name in object.yaml.
string object

# Unless status is OK, reason says why, and the fields below it mean nothing.
# With OK, reason is empty unless there is a doubt, and then says why probability is 0.
uint8 status
string reason

# The ellipsoid's centre. It maps object coordinates to header.frame_id.
geometry_msgs/Pose pose

# The 6x6 shape matrix over e.
float64[36] shape

# Whenever the guarantee holds, these hold too, all at once:
#   d' * inverse(translation) * d <= 1
#   rho' * inverse(rotation) * rho <= 1
#   2 * acos(w) <= max_angle, in radians
# Each ellipsoid has at most the volume of its projection of shape, but may reach further in some direction.
float64[9] translation
float64[9] rotation
float64 max_angle

# Of the frames that pass the gate, at least this share get a bound that holds the true pose. Any status but OK
# counts as a miss, so at least this share of OK messages hold it too. It is an average over frames like those of the
# calibration, not a promise about this frame.
#
# It is for this object alone. If object.yaml has symmetries, it is the chance that the bound holds some equivalent of
# the true pose.
#
# It is 0, and nothing is promised, when the frame is known to be outside what was calibrated: see reason.
#
# In a target_frame it covers TF's error too. Either the calibration was made in that frame, or the bound has grown by the
# limits in the parameter tf_error, which must then hold. With neither, it is 0.
#
# A calibration of format 1 did not count its UNBOUNDED frames. If you see any, calibrate again.
float64 probability

# The order of the relaxation. A higher order is slower and tighter.
uint8 order
