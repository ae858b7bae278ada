package typed

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// Bind fills a struct from a parsed document, by its json tags. Unlike encoding/json, it refuses a list of the wrong
// length, a null in place of a number, and an unknown key, and it takes 1.0 for 1. Absent keys keep their values,
// unless a field is tagged required:"". A field of type any takes anything.
func Bind(value, target any) error { return binder{}.bind(value, reflect.ValueOf(target).Elem(), "") }

// BindKnown is Bind for formats that others define and extend. It refuses only an unknown key that looks like a slip
// for an absent one, and passes any other to ignored, which may be nil.
func BindKnown(value, target any, ignored func(error)) error {
	if ignored == nil {
		ignored = func(error) {}
	}
	return binder{ignored}.bind(value, reflect.ValueOf(target).Elem(), "")
}

type binder struct{ ignored func(error) }

func mismatch(path, want string, value any) error {
	var got string
	switch v := value.(type) {
	case nil:
		got = "null"
	case Raw:
		got = fmt.Sprintf("a list of %d", v.length())
	case []any:
		got = fmt.Sprintf("a list of %d", len(v))
	case map[string]any, map[any]any:
		got = "keys and values"
	default:
		got = fmt.Sprintf("%.40q", fmt.Sprint(value))
	}
	if path == "" {
		return fmt.Errorf("want %s, got %s", want, got)
	}
	return fmt.Errorf("%s: want %s, got %s", path, want, got)
}

// Number reads a number, or text that is one.
func Number(value any) (float64, bool) {
	switch v := unwrapped(value).(type) {
	case json.Number:
		return parseNumber(string(v))
	case string:
		return parseNumber(v)
	case int, int64, uint64, float64:
		return parseNumber(fmt.Sprint(v))
	}
	return 0, false
}

func parseNumber(text string) (float64, bool) {
	x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	return x, err == nil || errors.Is(err, strconv.ErrRange)
}

func (b binder) bind(value any, to reflect.Value, path string) (err error) {
	if raw, isRaw := value.(Raw); isRaw && to.Kind() == reflect.Interface {
		if value, err = ParseJSON(raw); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	value = unwrapped(value)
	switch to.Kind() {
	case reflect.Interface:
		if value != nil {
			to.Set(reflect.ValueOf(value))
		}
	case reflect.Pointer:
		if value != nil {
			to.Set(reflect.New(to.Type().Elem()))
			return b.bind(value, to.Elem(), path)
		}
	case reflect.Struct:
		return b.bindStruct(value, to, path)
	case reflect.Map:
		return b.bindMap(value, to, path)
	case reflect.Slice, reflect.Array:
		return b.bindList(value, to, path)
	case reflect.Float64, reflect.Int:
		x, ok := Number(value)
		switch {
		case !ok:
			return mismatch(path, "a number", value)
		case to.Kind() == reflect.Float64:
			to.SetFloat(x)
		case x != math.Trunc(x) || math.Abs(x) > math.MaxInt32:
			return mismatch(path, "a whole number", value)
		default:
			to.SetInt(int64(x))
		}
	case reflect.Bool:
		flag, ok := value.(bool)
		if !ok {
			return mismatch(path, "true or false", value)
		}
		to.SetBool(flag)
	case reflect.String:
		if _, isNumber := Number(value); !isNumber && reflect.ValueOf(value).Kind() != reflect.String {
			return mismatch(path, "text", value)
		}
		to.SetString(strings.TrimSpace(fmt.Sprint(value)))
	default:
		panic("typed: cannot bind a " + to.Type().String())
	}
	return nil
}

func (b binder) bindList(value any, to reflect.Value, path string) error {
	list, ok := value.([]any)
	length := len(list)
	raw, isRaw := value.(Raw)
	if isRaw {
		length = raw.length()
	}
	switch {
	case to.Kind() == reflect.Array && length != to.Len():
		return mismatch(path, fmt.Sprintf("a list of %d", to.Len()), value)
	case value == nil:
		return nil
	case !ok && !isRaw:
		return mismatch(path, "a list", value)
	case to.Kind() == reflect.Slice:
		to.Set(reflect.MakeSlice(to.Type(), length, length))
	}
	if isRaw {
		return b.bindParts(raw, to, path)
	}
	for i, item := range list {
		if err := b.bind(item, to.Index(i), path+"["+strconv.Itoa(i)+"]"); err != nil {
			return err
		}
	}
	return nil
}

func (b binder) bindParts(list Raw, to reflect.Value, path string) error {
	i := -1
	for part := range list.parts {
		i++
		// Most of a large file is lists of numbers, which this reads without garbage.
		if item := to.Index(i); item.Kind() == reflect.Float64 {
			if x, ok := parseNumber(string(part)); ok {
				item.SetFloat(x)
				continue
			}
		}
		if err := b.bind(part, to.Index(i), path+"["+strconv.Itoa(i)+"]"); err != nil {
			return err
		}
	}
	return nil
}

// bindMap is for keys that the user chooses. YAML may have read some of them as numbers.
func (b binder) bindMap(value any, to reflect.Value, path string) error {
	entries := reflect.ValueOf(value)
	if value == nil {
		return nil
	}
	if entries.Kind() != reflect.Map {
		return mismatch(path, "names and values", value)
	}
	byName := map[string]any{}
	for key, entry := range entries.Seq2() {
		var name string
		if err := b.bind(key.Interface(), reflect.ValueOf(&name).Elem(), path+": a name"); err != nil {
			return err
		}
		if _, repeated := byName[name]; repeated {
			return fmt.Errorf("%s: the name %.60q is given twice", path, name)
		}
		byName[name] = entry.Interface()
	}
	to.Set(reflect.MakeMap(to.Type()))
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		item := reflect.New(to.Type().Elem()).Elem()
		if err := b.bind(byName[name], item, fmt.Sprintf("%s.%.60s", path, name)); err != nil {
			return err
		}
		to.SetMapIndex(reflect.ValueOf(name), item)
	}
	return nil
}

func (b binder) bindStruct(value any, to reflect.Value, path string) error {
	entries, ok := value.(map[string]any)
	if !ok {
		return mismatch(path, "keys and values", value)
	}
	if path != "" {
		path += "."
	}
	l := layoutOf(to.Type())
	names, fields := l.names, l.fields
	for _, key := range slices.Sorted(maps.Keys(entries)) {
		if _, known := fields[key]; known {
			continue
		}
		nearest, distance := Nearest(key, names)
		err := fmt.Errorf("unknown key %.60q; the nearest known one is %q", path+key, path+nearest)
		if _, present := entries[nearest]; b.ignored == nil || !present && distance <= min(2, len(nearest)/3) {
			return err
		}
		b.ignored(err)
	}
	for _, name := range names {
		entry, present := entries[name]
		if _, required := fields[name].Tag.Lookup("required"); required && entry == nil {
			return fmt.Errorf("%s%s is missing", path, name)
		}
		if present {
			if err := b.bind(entry, to.FieldByIndex(fields[name].Index), path+name); err != nil {
				return err
			}
		}
	}
	return nil
}

// Nearest is the known word that takes the fewest edits to reach, not counting case, and how many.
func Nearest(word string, known []string) (nearest string, distance int) {
	distance = math.MaxInt
	from := []rune(strings.ToLower(fmt.Sprintf("%.60s", word)))
	for _, candidate := range known {
		row := make([]int, len(from)+1)
		for i := range row {
			row[i] = i
		}
		for _, letter := range strings.ToLower(candidate) {
			diagonal := row[0]
			row[0]++
			for i, other := range from {
				if letter != other {
					diagonal++
				}
				above := row[i+1]
				row[i+1] = min(diagonal, row[i]+1, above+1)
				diagonal = above
			}
		}
		if row[len(from)] < distance {
			nearest, distance = candidate, row[len(from)]
		}
	}
	return nearest, distance
}

// OneOf checks a field's value against its choices.
func OneOf(field, value string, choices ...string) error {
	if slices.Contains(choices, value) {
		return nil
	}
	return fmt.Errorf("%s is %.40q, and must be one of: %s", field, value, strings.Join(choices, ", "))
}

// CheckFormat refuses a document from a later release before its keys are judged.
func CheckFormat(document any, latest int) error {
	entries, _ := document.(map[string]any)
	if format, ok := Number(entries["format"]); ok && (format < 1 || format > float64(latest)) {
		return fmt.Errorf("format is %g, and this release reads up to format %d", format, latest)
	}
	return nil
}
