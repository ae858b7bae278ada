# All that was found in one image: an ellipsoid for each instance of each object. An object that is not bounded has
# one entry, whose status says why.
#
# Each probability is for that object alone. The chance that all hold at once is lower.

# The image's stamp and frame.
std_msgs/Header header

PoseEllipsoid[] ellipsoids

# One for each ellipsoid. It tells several of one object apart, counts from 0, and holds while that one is tracked.
uint32[] instances
