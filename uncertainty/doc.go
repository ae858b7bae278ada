// Package uncertainty finds an ellipsoid that holds every pose of a set: those whose keypoints project into given
// boxes, or a fit set, whose poses keep one sum of squares within a level.
//
// A pose maps object to camera: x = R·b + T. Around a centre (R̄, T̄) its coordinates are
//
//	d = T - T̄        R = Rot(w, v)·R̄ with w ≥ 0        ρ = 2v = axis·2sin(angle/2)
//
// Both are in camera axes, and translation comes first, as in a ROS covariance. A shape matrix S stands for the set
// e'·inv(S)·e ≤ 1. Matrices are flat and row-major. Pixels are those of an ideal pinhole, angles are radians, and
// lengths are in the unit of the points.
//
// Every bound comes with a certificate that is checked apart from the solver, allowing for rounding. The method
// extends Shaikewitz, Georgiou and Carlone's SLUE; docs/method.md explains it.
package uncertainty
