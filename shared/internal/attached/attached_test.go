package attached

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/testkit"
)

func FuzzReference(f *testing.F) {
	f.Add(uint64(1), 1e-7, -89.99999999999999, "")
	f.Add(uint64(1<<63), -180.0, 0.0, `"file1:`)
	f.Fuzz(func(t *testing.T, author uint64, lon, lat float64, other string) {
		_, _ = Parse(other)
		In([]byte(other), 1)
		want := Reference{identity.ID(author), strings.Repeat("0f", 16), orb.Point{lon, lat}}
		if want.Box().Validate() != nil {
			return
		}
		strangers := Reference{want.Author + 1, want.Name, want.At}
		properties := testkit.Must(json.Marshal(map[string]any{"a": strangers.String(), "b": map[string]any{"photo": []string{want.String()}}}))
		if got := In(properties, want.Author); !slices.Equal(got, []Reference{want}) {
			t.Fatalf("%+v in %s", got, properties)
		}
	})
}
