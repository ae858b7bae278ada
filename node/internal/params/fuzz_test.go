package params

import "testing"

func FuzzParameters(f *testing.F) {
	f.Add("/**:\n  ros__parameters: &all\n    text: 2024\n    list: [a, '']\n---\nleft:\n  slue:\n    ros__parameters: {<<: *all, count: 1e3, flag: on}\n", "slue:numbers:=1, 2")
	f.Add("slue: {ros__parameters: {share: .5, numbers: [1, 2], a: {b: ~}}}", `text:="a: b"`)
	declared := []Declaration{
		{Name: "text", Default: ""}, {Name: "flag", Default: false}, {Name: "count", Default: int64(1), Range: []float64{0, 1e4}}, {Name: "share", Default: 0.5, Range: []float64{0, 1}},
		{Name: "list", Default: []string{}}, {Name: "numbers", Default: []float64{}},
	}
	f.Fuzz(func(t *testing.T, file, rule string) {
		overrides, _ := fromFile([]byte(file), "file", "/left/slue")
		store, _, err := NewStore(declared, append(overrides, fromFlag(rule, "/left/slue")...))
		if err != nil {
			return
		}
		for _, d := range declared {
			if value := store.Values()[d.Name]; typeOf(value) != typeOf(d.Default) {
				t.Errorf("%s is %#v", d.Name, value)
			}
		}
	})
}
