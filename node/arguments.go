package node

import (
	"fmt"
	"strings"

	"github.com/tiiuae/rclgo/pkg/rclgo"

	"slue/node/internal/params"
	"slue/node/internal/rcl"
)

// parseArguments splits the command line into what sets parameters, in rising order of precedence, and what is rcl's.
func parseArguments(args []string) ([]params.Argument, *rclgo.Args, error) {
	overrides, args, err := leadingOverrides(args)
	if err != nil {
		return nil, nil, err
	}
	arguments, args, err := params.Split(args)
	if err != nil {
		return nil, nil, err
	}
	rosArgs, rest, err := rclgo.ParseArgs(args)
	if err != nil {
		return nil, nil, rcl.Trim(err)
	}
	if len(rest) > 0 {
		return nil, nil, fmt.Errorf("unexpected %q; parameters go after --ros-args, as in --ros-args -p object:=DIR", rest[0])
	}
	return append(arguments, overrides...), rosArgs, nil
}

// leadingOverrides takes each --override NAME:=VALUE from the front, and passes over those without a value. An XML
// launch file has no other way to set a parameter only if its user asks: a <param> takes no condition.
func leadingOverrides(args []string) (overrides []params.Argument, rest []string, err error) {
	for len(args) > 0 && args[0] == "--override" {
		if len(args) < 2 || !strings.Contains(args[1], ":=") {
			return nil, nil, fmt.Errorf("%s needs name:=value", args[0])
		}
		if _, value, _ := strings.Cut(args[1], ":="); value != "" {
			overrides = append(overrides, params.Argument{Text: args[1]})
		}
		args = args[2:]
	}
	return overrides, args, nil
}
