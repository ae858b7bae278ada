package params

import (
	"slices"
	"strings"

	"slue/internal/ground/wire"
)

// rcl_interfaces/ParameterType.
const (
	typeNotSet uint8 = iota
	typeBool
	typeInteger
	typeDouble
	typeString
	typeDoubles uint8 = 8
	typeStrings uint8 = 9
)

// rcl_interfaces' messages.
type (
	Value struct {
		Type     uint8
		Bool     bool
		Integer  int64
		Double   float64
		String   string
		Bytes    []byte
		Bools    []bool
		Integers []int64
		Doubles  []float64
		Strings  []string
	}
	Parameter struct {
		Name  string
		Value Value
	}
	Event struct {
		Stamp                 wire.Time
		Node                  string
		New, Changed, Deleted []Parameter
	}
	descriptor struct {
		Name                     string
		Type                     uint8
		Description, Constraints string
		ReadOnly, DynamicTyping  bool
		FloatRange               [][3]float64
		IntegerRange             [][3]int64
	}
	result struct {
		Successful bool
		Reason     string
	}
	listRequest struct {
		Prefixes []string
		Depth    uint64
	}
	listResult struct{ Names, Prefixes []string }
)

func valueOf(x any) Value {
	switch v := x.(type) {
	case bool:
		return Value{Type: typeBool, Bool: v}
	case int64:
		return Value{Type: typeInteger, Integer: v}
	case float64:
		return Value{Type: typeDouble, Double: v}
	case string:
		return Value{Type: typeString, String: v}
	case []float64:
		return Value{Type: typeDoubles, Doubles: v}
	case []string:
		return Value{Type: typeStrings, Strings: v}
	}
	return Value{Type: typeNotSet}
}

func typeOf(x any) uint8 { return valueOf(x).Type }

func (v Value) native() any {
	return map[uint8]any{typeBool: v.Bool, typeInteger: v.Integer, typeDouble: v.Double, typeString: v.String, typeDoubles: v.Doubles, typeStrings: v.Strings}[v.Type]
}

func resultOf(err error) result {
	if err != nil {
		return result{Reason: err.Error()}
	}
	return result{Successful: true}
}

// Service answers serialized requests.
type Service struct {
	Name, Type string
	Answer     func(request []byte) ([]byte, error)
}

// service relies on CDR writing a struct of one field as that field alone.
func service[Request, Response any](name, kind string, answer func(Request) Response) Service {
	return Service{name, kind, func(data []byte) ([]byte, error) {
		var request Request
		if err := wire.Unmarshal(data, &request); err != nil {
			return nil, err
		}
		return wire.Marshal(answer(request)), nil
	}}
}

func each[In, Out any](f func(In) Out) func([]In) []Out {
	return func(list []In) (results []Out) {
		for _, item := range list {
			results = append(results, f(item))
		}
		return results
	}
}

// Services are the six that ros2 param uses.
func (s *Store) Services() []Service {
	return []Service{
		service("get_parameters", "GetParameters", each(func(name string) Value { return valueOf(s.Values()[name]) })),
		service("get_parameter_types", "GetParameterTypes", each(func(name string) uint8 { return typeOf(s.Values()[name]) })),
		service("describe_parameters", "DescribeParameters", each(s.describe)),
		service("set_parameters", "SetParameters", each(func(p Parameter) result { return resultOf(s.set([]Parameter{p})) })),
		service("set_parameters_atomically", "SetParametersAtomically", func(all []Parameter) result { return resultOf(s.set(all)) }),
		service("list_parameters", "ListParameters", s.list),
	}
}

func (s *Store) describe(name string) descriptor {
	d, err := s.find(name)
	if err != nil {
		return descriptor{Name: name}
	}
	out := descriptor{Name: name, Type: typeOf(d.Default), Description: d.Description, ReadOnly: !d.Live}
	switch {
	case out.Type == typeDouble:
		out.FloatRange = [][3]float64{{d.Range[0], d.Range[1], 0}}
	case out.Type == typeInteger:
		out.IntegerRange = [][3]int64{{int64(d.Range[0]), int64(d.Range[1]), 1}}
	case d.Choices != nil:
		out.Constraints = "one of: " + strings.Join(d.Choices, ", ")
	}
	return out
}

// list has no use for the depth, since no name has a dot.
func (s *Store) list(request listRequest) listResult {
	return listResult{Names: slices.DeleteFunc(s.names(), func(name string) bool {
		return len(request.Prefixes) > 0 && !slices.Contains(request.Prefixes, name)
	})}
}
