package index

// Forget empties the caches of what has been read, so that the next query is as
// the first. Watches keep what they show.
func (x *Index) Forget() {
	x.entries.Clear()
	x.packs.Clear()
	x.heads.Clear()
	x.shapes.Clear()
	x.raised.Clear()
}
