// Package params is ROS 2 parameters: their declaration, the command line and files that set them, and the six
// services that read and change them.
package params

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"

	"slue/internal/ground/typed"
)

// Declaration describes a parameter. Its type is that of Default: bool, int64, float64, string, []float64 or []string.
type Declaration struct {
	Name, Description string
	Default           any
	// Live parameters may change while the node runs.
	Live bool
	// Range is for numbers, and Choices for text.
	Range   []float64
	Choices []string
}

// Values holds every parameter by name.
type Values map[string]any

// convert takes a whole number for a real one and the reverse, since people type 1 for 1.0.
func (d Declaration) convert(value any) (any, error) {
	var number float64
	switch v := value.(type) {
	case int64:
		number = float64(v)
	case float64:
		number = v
	default:
		if typeOf(value) != typeOf(d.Default) {
			return nil, d.mismatch(value)
		}
		if d.Choices != nil {
			return value, typed.OneOf(d.Name, fmt.Sprint(value), d.Choices...)
		}
		return value, nil
	}
	switch kind := typeOf(d.Default); {
	case kind != typeDouble && (kind != typeInteger || number != math.Trunc(number)):
		return nil, d.mismatch(value)
	case !(number >= d.Range[0] && number <= d.Range[1]):
		return nil, fmt.Errorf("%s is %v, and must be from %g to %g", d.Name, value, d.Range[0], d.Range[1])
	case kind == typeInteger:
		return int64(number), nil
	}
	return number, nil
}

func (d Declaration) mismatch(value any) error {
	want := map[uint8]string{
		typeBool: "true or false", typeInteger: "a whole number", typeDouble: "a number", typeString: "text",
		typeDoubles: "a list of numbers, as in [1, 0.5]", typeStrings: "a list, as in [first, second]",
	}
	if value == nil {
		return fmt.Errorf("%s must be %s", d.Name, want[typeOf(d.Default)])
	}
	return fmt.Errorf("%s is %#v, and must be %s", d.Name, value, want[typeOf(d.Default)])
}

// Store is a node's parameters. It is safe for concurrent use.
type Store struct {
	declared []Declaration
	// Apply is given all the values before a change takes effect, and may refuse it.
	Apply func(Values) error
	// Changed is told of each change that took effect.
	Changed func([]Parameter)

	mutex  sync.Mutex
	values Values
}

// NewStore starts from the defaults and applies overrides in order. Unknown names give warnings.
func NewStore(declared []Declaration, overrides []Override) (s *Store, warnings []string, err error) {
	s = &Store{declared: declared, values: Values{}}
	for _, d := range declared {
		s.values[d.Name] = d.Default
	}
	last := map[string]Override{}
	for _, o := range overrides {
		if _, err := s.find(o.Name); err != nil {
			warnings = append(warnings, fmt.Sprintf("%s: %v", o.Source, err))
		}
		last[o.Name] = o
	}
	for _, d := range declared {
		if o, set := last[d.Name]; set {
			if s.values[d.Name], err = d.convert(o.as(d.Default)); err != nil {
				return nil, warnings, fmt.Errorf("%s: %w", o.Source, err)
			}
		}
	}
	return s, warnings, nil
}

func (s *Store) names() (names []string) {
	for _, d := range s.declared {
		names = append(names, d.Name)
	}
	return names
}

func (s *Store) find(name string) (Declaration, error) {
	if i := slices.Index(s.names(), name); i >= 0 {
		return s.declared[i], nil
	}
	nearest, _ := typed.Nearest(name, s.names())
	return Declaration{}, fmt.Errorf("unknown parameter %.60q; the nearest known one is %q", name, nearest)
}

// Values is a copy of the current ones.
func (s *Store) Values() Values {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return maps.Clone(s.values)
}

// Resolve replaces a default that stood for "automatic" by what was chosen.
func (s *Store) Resolve(name string, value any) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.values[name] = value
}

// set makes all the changes or none.
func (s *Store) set(changes []Parameter) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	next := maps.Clone(s.values)
	for i, change := range changes {
		d, err := s.find(change.Name)
		if err != nil {
			return err
		}
		if !d.Live {
			return errors.New(d.Name + " is read only: set it when the node starts")
		}
		if next[d.Name], err = d.convert(change.Value.native()); err != nil {
			return err
		}
		changes[i].Value = valueOf(next[d.Name])
	}
	if err := s.Apply(next); err != nil {
		return err
	}
	s.values = next
	s.Changed(changes)
	return nil
}
