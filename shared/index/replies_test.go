package index

import (
	"testing"

	"github.com/quadring/quadring/shared/wire"
)

func FuzzWords(f *testing.F) {
	f.Add(Words{Second: 1 << 40, Text: "<b>长</b>"}.After([]Reply{{Words: Words{Turn: maxTurn}}}))
	f.Fuzz(func(t *testing.T, object []byte) {
		var words, again Words
		if wire.Decode(object, words.code) != nil {
			return
		}
		if err := wire.Decode(words.After(nil), again.code); err != nil || again != words || words.Time().Year() > 9999 {
			t.Fatalf("%+v came back as %+v: %v", words, again, err)
		}
	})
}
