package picture

import (
	"errors"
	"fmt"
)

// ErrDamaged matches the error of an image that lost data, as opposed to one of a kind that is not read.
var ErrDamaged = errors.New("damaged")

type damage struct{ error }

func (damage) Is(target error) bool { return target == ErrDamaged }

// Damage makes an error that matches ErrDamaged.
func Damage(format string, values ...any) error { return damage{fmt.Errorf(format, values...)} }
