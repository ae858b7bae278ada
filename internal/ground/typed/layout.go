package typed

import (
	"reflect"
	"strings"
	"sync"
)

// A layout is a struct's keys, in their order, and their fields.
type layout struct {
	names  []string
	fields map[string]reflect.StructField
}

var layouts sync.Map

func layoutOf(kind reflect.Type) layout {
	if known, found := layouts.Load(kind); found {
		return known.(layout)
	}
	l := layout{fields: map[string]reflect.StructField{}}
	for _, field := range reflect.VisibleFields(kind) {
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" && name != "-" {
			l.names = append(l.names, name)
			l.fields[name] = field
		}
	}
	layouts.Store(kind, l)
	return l
}
