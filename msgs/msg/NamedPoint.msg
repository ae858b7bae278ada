# A place on an object, such as a landing pad or a handle, and an ellipsoid that holds it whenever the bound on the
# object's pose holds. The message around it gives the time, the frame and the probability.
#
# A position p is inside  <=>  (p - position)' * inverse(shape) * (p - position) <= 1
#
# If object.yaml has symmetries, the ellipsoid holds this place or one that looks the same. One symmetry serves for all
# the points of a message.

# The name under points in object.yaml.
string name

# The ellipsoid's centre, in metres.
geometry_msgs/Point position

# Row-major, symmetric and positive definite. The square roots of its eigenvalues are the semi-axes.
float64[9] shape
