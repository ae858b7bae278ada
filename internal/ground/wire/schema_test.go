package wire

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestOurSchemasSayWhatTheDefinitionsDo(t *testing.T) {
	// A definition may leave out its own package's name.
	ignored := regexp.MustCompile(`#.*|slue/`)
	words := func(text string) []string { return strings.Fields(ignored.ReplaceAllString(text, "")) }
	for _, message := range []any{PoseEllipsoidArray{}, NamedPoint{}, NamedPoints{}, State{}} {
		definition, err := os.ReadFile("../../../msgs" + strings.TrimPrefix(TypeName(message), "slue") + ".msg")
		if err != nil {
			t.Fatal(err)
		}
		own, _, _ := strings.Cut(Schema(message), "====")
		if !slices.Equal(words(own), words(string(definition))) {
			t.Errorf("%s has the schema\n%s", TypeName(message), own)
		}
	}
}
