package pack

import "testing"

func FuzzShortCutsAgreeWithTheFullCheck(f *testing.F) {
	for _, text := range []string{
		``, `-`, `0`, `-0`, `01`, `1.`, `1.5`, `1.5.`, `1e5`, `null`, `nul`, `nulll`, `"`, `""`, `"a"b`, `"\"`, `"é"`, "\"\xc3\"", "\"\n\"",
		`{}`, `{"a":1}`, `{"a":1,}`, `{"a":1]`, `{"a":1}}`, `{"a"}`, `{"a":}`, `{"a":1,"b":"c"}`, `{"a":1{"b":2}`, `,"a":1}`, `{1:2}`, `{"a": 1}`,
	} {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		if got, want := isCompactJSON(text), isAnyCompactJSON(text); got != want {
			t.Errorf("%q: got %v", text, got)
		}
	})
}
