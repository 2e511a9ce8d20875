package locality

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/wire"
)

// globe names places. It is flat even where the map has a height axis.
var globe = quadtree.Globe(0, wire.MaxProfileLevel)

// The weights of a vector's elements, in bits of shared information.
const (
	levelWeight      = 2
	otherLayerWeight = 12
	resolutionWeight = 0.25
	networkWeight    = 1
	gradeWeight      = 0.1
	// tasteWeight outweighs the grades, or a crowd would all choose the same few peers.
	tasteWeight = 0.8
)

func widthOf(box geo.Box) (degrees float64) {
	for _, part := range box.Parts() {
		degrees += part.East - part.West
	}
	return degrees
}

// placeOf gives a window's control point, cut short at a level that tells no address.
func placeOf(window geo.Box, layer string) wire.Place {
	share := max(widthOf(window)/360, (window.North-window.South)/180)
	place := wire.Place{Resolution: uint8(min(-math.Log2(share), quadtree.MaxLevel)), Layer: layerOf(layer)}
	lon, lat := math.Remainder(window.West+widthOf(window)/2, 360), (window.South+window.North)/2
	for range min(place.Resolution, wire.MaxProfileLevel) {
		square, child := globe.Box(place.Cell), 0
		if lon >= (square.West+square.East)/2 {
			child++
		}
		if lat < (square.South+square.North)/2 {
			child += 2
		}
		place.Cell = place.Cell.Child(child)
	}
	return place
}

func layerOf(name string) uint32 {
	if name == "" {
		return 0
	}
	return uint32(hashOf("layer", []byte(name))) | 1
}

func layersMeet(a, b uint32) bool { return a == 0 || b == 0 || a == b }

// around gives a box and its eight neighbours.
func around(box geo.Box) geo.Box {
	width, height := widthOf(box), box.North-box.South
	grown := geo.Box{West: -180, South: max(box.South-height, -90), East: 180, North: min(box.North+height, 90)}
	if 3*width < 360 {
		grown.West, grown.East = math.Remainder(box.West-width, 360), math.Remainder(box.East+width, 360)
	}
	return grown
}

// sees reports whether a peer that looks at a place may well have an entry's object.
func sees(place wire.Place, e *entry.Entry) bool {
	return layersMeet(place.Layer, layerOf(e.Layer)) && around(globe.Box(place.Cell)).Meets(e.Box)
}

// onlineGrade rises at 1, 4 and 16 minutes.
func onlineGrade(online time.Duration) (grade uint8) {
	for grade < wire.MaxGrade && online >= time.Minute<<(2*grade) {
		grade++
	}
	return grade
}

// commonLevel is the level of two cells' deepest common ancestor.
func commonLevel(a, b quadtree.Cell) (level int) {
	for level < min(len(a), len(b)) && a[level] == b[level] {
		level++
	}
	return level
}

// rank sorts peers by how well they suit one, the best first. Two control points
// are the more alike the rarer their deepest common ancestor is: by its area, and
// among these peers.
func rank(peers []acquaintance, suit wire.Profile) {
	var below [wire.MaxProfileLevel + 1]float64
	for _, p := range peers {
		for level := range commonLevel(p.Cell, suit.Cell) + 1 {
			below[level]++
		}
	}
	likeness := func(p acquaintance) float64 {
		level := commonLevel(p.Cell, suit.Cell)
		bits := levelWeight*float64(level) - math.Log2(below[level]/below[0])
		bits -= resolutionWeight * math.Abs(float64(p.Resolution)-float64(suit.Resolution))
		if !layersMeet(p.Layer, suit.Layer) {
			bits -= otherLayerWeight
		}
		if p.Network == suit.Network {
			bits += networkWeight
		}
		taste := float64(uint64(p.ID^suit.ID)*0x9e3779b97f4a7c15>>48) / (1 << 16)
		return bits + gradeWeight*float64(p.Online+p.Spare) + tasteWeight*taste
	}
	slices.SortStableFunc(peers, func(a, b acquaintance) int { return cmp.Compare(likeness(b), likeness(a)) })
}
