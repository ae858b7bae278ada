package uncertainty

// Status says whether there is a bound. Its values are the ones in JSON.
type Status string

// Only OK comes with a bound; the others come with a reason.
const (
	OK Status = "ok"
	// Empty is a verified proof that the set holds no pose.
	Empty Status = "empty"
	// Unbounded means that the object may be arbitrarily far away.
	Unbounded       Status = "unbounded"
	TooFewKeypoints Status = "too_few_keypoints"
	Invalid         Status = "invalid"
	// Failed means that no certificate could be verified, or not in time.
	Failed Status = "failed"
)

// A refusal says why a valid problem has nothing to solve. Any other error in reading a problem means Invalid.
type refusal struct {
	status Status
	reason string
}

func (r refusal) Error() string { return r.reason }
