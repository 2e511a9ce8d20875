// Package setting owns the choice of methods that a map is made with and keeps
// for life. They travel in its link, so every peer has them before it joins.
package setting

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/quadring/quadring/shared/upgrade"
)

// Switch turns a method on or off.
type Switch uint8

// With Auto, a method is on from the map size at which it was measured to help.
const (
	Auto Switch = iota
	Off
	On
)

// At reports whether a method that helps from some number of peers is on in a map of so many.
func (s Switch) At(peers, helpsFrom int) bool { return s == On || s == Auto && peers >= helpsFrom }

// Number is a whole number, or with its zero value the method's own choice.
type Number uint8

// Of gives the Number for 0 to 254.
func Of(value int) Number { return Number(value + 1) }

// Or gives the number, or usual where none was chosen.
func (n Number) Or(usual int) int {
	if n == 0 {
		return usual
	}
	return int(n) - 1
}

// Methods is a map's choice. The zero value leaves all to the defaults.
type Methods struct {
	Height, Cut, AnyLevel, Buffered, Spread Switch
	HeightSpan                              Number
	Positions                               Number
	Coding, Adaptive, Nearest               Switch
	Shortcuts, Windows                      Switch
	WindowSize, WindowPieces                Number
	Clusters, Prefetch                      Switch
	ViewSize                                Number
	Networks                                Switch
}

// Setting describes one of the Methods to people.
type Setting struct {
	Name, About string
	field       func(*Methods) *uint8
	// A Switch has no highest.
	lowest, highest int
}

func toggle(name, about string, field func(*Methods) *Switch) Setting {
	return Setting{Name: name, About: about, field: func(m *Methods) *uint8 { return (*uint8)(field(m)) }}
}

func number(name string, lowest, highest int, about string, field func(*Methods) *Number) Setting {
	return Setting{name, about, func(m *Methods) *uint8 { return (*uint8)(field(m)) }, lowest, highest}
}

// All lists the settings. Links name one by its place here, so new ones go at the end.
var All = []Setting{
	toggle("height", "a height axis: cells split in eight", func(m *Methods) *Switch { return &m.Height }),
	toggle("cut", "cut very large geometries along cells", func(m *Methods) *Switch { return &m.Cut }),
	toggle("any-level", "start queries deep in the tree, and follow upward flags", func(m *Methods) *Switch { return &m.AnyLevel }),
	toggle("buffered", "list objects with a margin, so that queries skip border cells", func(m *Methods) *Switch { return &m.Buffered }),
	toggle("spread", "keep the addresses of all top cells' holders at hand", func(m *Methods) *Switch { return &m.Spread }),
	number("k", 0, 2, "each cell has 2^k evenly spaced ring positions", func(m *Methods) *Number { return &m.Positions }),
	toggle("coding", "erasure coding; off keeps one plain copy at each position", func(m *Methods) *Switch { return &m.Coding }),
	toggle("adaptive", "much-read objects gain fragments", func(m *Methods) *Switch { return &m.Adaptive }),
	toggle("nearest", "ask the nearest position and the quickest holders", func(m *Methods) *Switch { return &m.Nearest }),
	toggle("shortcuts", "route both ways and by neighbour lists; off is plain Chord", func(m *Methods) *Switch { return &m.Shortcuts }),
	toggle("windows", "coded windows over predecessors shorten lookups", func(m *Methods) *Switch { return &m.Windows }),
	number("window-size", 2, 129, "s, the peers in a window", func(m *Methods) *Number { return &m.WindowSize }),
	number("window-pieces", 1, 129, "1 + r(s-1), a peer's pieces of each window; auto follows the history",
		func(m *Methods) *Number { return &m.WindowPieces }),
	toggle("clusters", "peers that look at one place serve each other", func(m *Methods) *Switch { return &m.Clusters }),
	toggle("prefetch", "fetch what lies next to the view from the cluster", func(m *Methods) *Switch { return &m.Prefetch }),
	number("view-size", 1, 32, "the peers in a gossip view", func(m *Methods) *Number { return &m.ViewSize }),
	toggle("networks", "look for copies in one's own network first", func(m *Methods) *Switch { return &m.Networks }),
	number("height-span", 4, 25, "the height axis runs from -2^n to 2^n; 14 unless chosen", func(m *Methods) *Number { return &m.HeightSpan }),
}

// Values says what a setting takes.
func (s Setting) Values() string {
	if s.highest == 0 {
		return "auto, on or off"
	}
	return fmt.Sprintf("auto, or %d to %d", s.lowest, s.highest)
}

func (s Setting) text(value uint8) (string, bool) {
	switch n := Number(value).Or(0); {
	case value == 0:
		return "auto", true
	case s.highest > 0:
		return strconv.Itoa(n), n >= s.lowest && n <= s.highest
	}
	return map[Switch]string{Off: "off", On: "on"}[Switch(value)], Switch(value) <= On
}

// Set takes one setting as people write it, such as "windows" and "off".
func (m *Methods) Set(name, value string) error {
	var names []string
	for _, s := range All {
		if names = append(names, s.Name); s.Name != name {
			continue
		}
		for code := range 256 {
			if text, valid := s.text(uint8(code)); valid && text == value {
				*s.field(m) = uint8(code)
				return nil
			}
		}
		return fmt.Errorf("the setting %s takes %s, not %q", name, s.Values(), value)
	}
	return fmt.Errorf("there is no setting %q: choose from %s", name, strings.Join(names, ", "))
}

// Parse reads settings written as name=value.
func Parse(pairs []string) (m Methods, err error) {
	for _, pair := range pairs {
		name, value, _ := strings.Cut(pair, "=")
		if err := m.Set(name, value); err != nil {
			return Methods{}, err
		}
	}
	return m, nil
}

// Chosen gives the settings that are not left to the defaults, as Set takes them.
func (m Methods) Chosen() map[string]string {
	chosen := map[string]string{}
	for _, s := range All {
		if value := *s.field(&m); value != 0 {
			chosen[s.Name], _ = s.text(value)
		}
	}
	return chosen
}

// Encode gives the place and value of each chosen setting, and so nothing for the defaults.
func (m Methods) Encode() (pairs []byte) {
	for place, s := range All {
		if value := *s.field(&m); value != 0 {
			pairs = append(pairs, byte(place), value)
		}
	}
	return pairs
}

// Decode reads what Encode gave.
func Decode(pairs []byte) (m Methods, err error) {
	for pair := range slices.Chunk(pairs, 2) {
		if len(pair) == 2 && int(pair[0]) < len(All) {
			if _, valid := All[pair[0]].text(pair[1]); valid {
				*All[pair[0]].field(&m) = pair[1]
			}
		}
	}
	if !slices.Equal(m.Encode(), pairs) {
		return Methods{}, fmt.Errorf("a setting that this build does not know: %w", upgrade.ErrNeeded)
	}
	return m, nil
}
