package golden

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/quadring/quadring/shared/testkit"
)

// set is a folder of testdata.
type set string

func eachSet(t *testing.T, check func(*testing.T, set)) {
	folders := testkit.Must(filepath.Glob("testdata/*"))
	if len(folders) == 0 {
		t.Fatal("there are no golden files")
	}
	for _, folder := range folders {
		t.Run(filepath.Base(folder), func(t *testing.T) {
			t.Parallel()
			check(t, set(folder))
		})
	}
}

func (s set) path(name string) string { return filepath.Join(string(s), name) }

func (s set) read(name string) []byte { return testkit.Must(os.ReadFile(s.path(name))) }

func load[T any](s set, name string) (value T) {
	must(json.Unmarshal(s.read(name), &value))
	return value
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}

// specimen is some bytes, and what they meant to the build that wrote them.
type specimen struct {
	Name    string
	Bytes   []byte
	Meaning json.RawMessage
}

// stillMeans lets a value have gained fields, and nothing else.
func stillMeans(t *testing.T, what string, meaning json.RawMessage, value any) {
	t.Helper()
	if difference := differ(exactly(meaning), exactly(testkit.Must(json.Marshal(value)))); difference != "" {
		t.Errorf("%s%s", what, difference)
	}
}

func differ(was, is any) string {
	switch was := was.(type) {
	case map[string]any:
		is, _ := is.(map[string]any)
		for name := range was {
			if difference := differ(was[name], is[name]); difference != "" {
				return "." + name + difference
			}
		}
	case []any:
		is, _ := is.([]any)
		if len(is) != len(was) {
			return fmt.Sprintf(" had %d items and has %d", len(was), len(is))
		}
		for i := range was {
			if difference := differ(was[i], is[i]); difference != "" {
				return fmt.Sprintf("[%d]%s", i, difference)
			}
		}
	default:
		if was != is {
			return fmt.Sprintf(" was %v and is %v", was, is)
		}
	}
	return ""
}

// exactly keeps numbers as text, since a float64 would round an id.
func exactly(text []byte) (value any) {
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	must(decoder.Decode(&value))
	return value
}
