package setting

import (
	"maps"
	"strings"
	"testing"
)

func TestSettingsComeBackAsTheyWereWritten(t *testing.T) {
	m, err := Parse([]string{"windows=off", "k=0", "height=on", "cut=auto", "window-size=33"})
	if err != nil || m.Windows != Off || m.Positions.Or(2) != 0 || m.WindowSize.Or(9) != 33 || m.ViewSize.Or(10) != 10 {
		t.Fatal(m, err)
	}
	back, err := Decode(m.Encode())
	if want := map[string]string{"windows": "off", "k": "0", "height": "on", "window-size": "33"}; err != nil || !maps.Equal(back.Chosen(), want) {
		t.Fatal(back.Chosen(), err)
	}
}

func TestABadSettingIsNamed(t *testing.T) {
	for pair, want := range map[string]string{"k=3": "0 to 2", "windows": "auto, on or off", "doors=on": `no setting "doors"`, "view-size=0": "1 to 32"} {
		if _, err := Parse([]string{pair}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", pair, err)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range [][]byte{{0, 2, 5, 1}, {5, 1, 0, 2}, {0, 3}, {200, 1}, {0}} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, pairs []byte) {
		m, err := Decode(pairs)
		if err != nil {
			return
		}
		var again Methods
		for name, value := range m.Chosen() {
			if err := again.Set(name, value); err != nil {
				t.Fatal(err)
			}
		}
		if string(again.Encode()) != string(pairs) {
			t.Fatalf("%v came back as %v", pairs, again.Encode())
		}
	})
}
