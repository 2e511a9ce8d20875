package quadtree

// A cell's flags are numbered. Below MaxChildren, one says that something lies
// at or below that child. From there on they point upward: something that meets
// this cell lies one level up, or two.
const (
	// Stride is the distance between the levels that have upward flags.
	Stride = 3
	// MaxFlags is the number of flags that a cell can have.
	MaxFlags = MaxChildren + Stride - 1
)

// Flags has a bit for each flag that a cell has.
type Flags uint16

// Has reports whether the flag with some number is set.
func (f Flags) Has(number int) bool { return f>>number&1 == 1 }

// Flag is one flag of one cell.
type Flag struct {
	Cell   Cell
	Number int
}

// Upward gives the number of the flag that points so many levels up.
func Upward(levels int) int { return MaxChildren + levels - 1 }

// Landing reports whether a query may come down on a level without reading the
// levels just above it.
func (t Tree) Landing(level int) bool {
	return t.AnyLevel && level >= t.MinLevel && level <= t.MaxLevel && (level-t.MinLevel)%Stride == 0
}

// Allows reports whether the tree can have a flag.
func (t Tree) Allows(f Flag) bool {
	level := f.Cell.Level()
	if f.Number >= MaxChildren {
		return level > t.MinLevel && t.Landing(level)
	}
	return f.Number < t.Children() && level >= t.MinLevel && level < t.MaxLevel
}

// Flags lists the flags that lead to an object in one of its cells. They follow
// from the object alone, so they merge by union and whoever has it can put them back.
func (r Region) Flags(c Cell) (flags []Flag) {
	for levels := 1; levels < Stride && c != Root; levels++ {
		if landing := c.Level() + levels; r.tree.Landing(landing) {
			for _, below := range r.Below(c, landing) {
				flags = append(flags, Flag{below, Upward(levels)})
			}
		}
	}
	for c.Level() > r.tree.MinLevel {
		parent, index := c.Parent()
		c, flags = parent, append(flags, Flag{parent, index})
	}
	return flags
}
