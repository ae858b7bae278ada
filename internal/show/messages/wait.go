package messages

import (
	"slue/internal/estimate"
	"slue/internal/ground/wire"
	"slue/uncertainty"
)

// Met is the reply to a wait that this answer met.
func Met(w *estimate.Wait, a *estimate.Answer) wire.LocateWithinResponse {
	reply := wire.LocateWithinResponse{Status: wire.WithinMet, Instance: uint32(a.Observation.Instance), Ellipsoid: Ellipsoid(a)}
	if a.Status == uncertainty.OK {
		point := w.PointOf(a)
		reply.Point = wire.NamedPoint{Name: point.Name, Position: wire.PointOf(point.Position), Shape: point.Shape}
	}
	if next, ok := a.NextView(); ok {
		reply.NextView = wire.PoseStamped{Header: reply.Ellipsoid.Header, Pose: wire.PoseOf(next.Camera)}
	}
	return reply
}

// TimedOut promises nothing of the last answer, since only a large one is ever the last.
func TimedOut(w *estimate.Wait) wire.LocateWithinResponse {
	reply := Refused("")
	if w.Last != nil {
		reply = Met(w, w.Last)
	}
	reply.Status, reply.Reason = wire.WithinTimedOut, w.Shortfall()
	reply.Ellipsoid.Probability, reply.Ellipsoid.Reason = 0, reply.Reason
	return reply
}

// Refused has an ellipsoid that cannot be taken for a bound.
func Refused(reason string) wire.LocateWithinResponse {
	return wire.LocateWithinResponse{Status: wire.WithinRefused, Reason: reason, Ellipsoid: wire.PoseEllipsoid{Status: statusOf(uncertainty.Invalid), Reason: reason}}
}
