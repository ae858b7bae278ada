package rcl

import (
	"bytes"
	"os"
)

// Fast DDS 3 renamed the variable.
var profileVariables = []string{"FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE"}

// YieldToChosenTransports drops our own Fast DDS profile, which env.sh and the launch files name by default, if the user
// has since chosen transports or another profile. It would add shared memory to those. Call this before ROS starts.
func YieldToChosenTransports() {
	chosen := os.Getenv("FASTDDS_BUILTIN_TRANSPORTS") != ""
	var ours []string
	for _, variable := range profileVariables {
		if path := os.Getenv(variable); isOurProfile(path) {
			ours = append(ours, variable)
		} else if path != "" {
			chosen = true
		}
	}
	if chosen {
		for _, variable := range ours {
			_ = os.Unsetenv(variable)
		}
	}
}

func isOurProfile(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	text, _ := os.ReadFile(path) // Fast DDS reports a file that cannot be read
	return bytes.Contains(text, []byte(`<participant profile_name="slue"`))
}
