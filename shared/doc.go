// Package shared has no code. This page is the way into the packages below it.
//
// To use a map from Go, import [github.com/quadring/quadring/shared/peer] and little else.
//
// # Layers
//
// Each imports only those below it, and the linter holds that.
//
//	cmd/quadring        the command line (and wasm/, the page's bridge)
//	peer, sim           drive the core: with real links and time, or simulated ones
//	node, inspect       assemble the core, which does no I/O and runs on one goroutine
//	author, keeper      a device's writes; its copy of a whole map
//	journal             what a device remembers, and putting that back
//	index, locality     queries, watches and deliveries; objects from nearby peers
//	store               a holder's duty
//	ring, mesh, clock   Chord; links and requests; timers (their lengths are in internal/timing)
//	the rest            values, formats and pure functions; rtc, signal and archive do the I/O for peer
//
// # Words
//
//	map        one ring, one quadtree and one invitation link; it has layers
//	peer       one tab or process; several may share a device
//	author     a signing key that a device keeps
//	feature    a geometry with an id and properties
//	object     what is stored: a pack of neighbouring features, a photo, a tile
//	entry      an object's signed record, or a signed word about another entry, such as a tombstone
//	note       an entry in the root cell: the map's settings, or a rule
//	cell       a square of the quadtree; it lists entries, and flags that lead to the cells below
//	key        a cell's place on the ring
//	holder     a peer that is responsible for a key; its fellow holders are its partners
//	fragment   a Reed-Solomon piece of an object; any four rebuild it
//	past       all that was written to a key since the ring started, handed down from holder to holder
//	vouch      a holder's word that it has all of a cell; a reader wants two, its witnesses
//	sighting   the latest entry that a device has seen of an author
//	expected   an entry that the root lists because it was seen once, and is missed
//	presence   whether the ring has the map: here, deserted, missing and so on
//	keeper     a peer with a lasting copy of a whole map; a keeper service's is appointed by the owner
//	guest      a peer that reads and writes from outside the ring: through an appointed keeper, or while it waits for its turn
//	form       one signing of a pack; its author rewrites it to be rid of deleted features
//	anchor     where a feature was first put, which is where its statuses and replies are
//
// # One write
//
//  1. peer/write.go packs the features, and hands them to the core's goroutine.
//  2. author/edit.go asks index/write_place.go for a cell with room, and signs an entry that names it.
//  3. journal/journal.go saves the entry on the device, and journal/publish.go sends it on.
//  4. index/write_deposit.go gives it to the map's keeper, if there is one (keeper/deposit.go), and
//     index/write_publish.go starts a delivery for the entry, and one for each flag above it.
//  5. index/write_deliver.go finds the holders (index/holders.go) and deals them the fragments.
//  6. mesh/call.go and mesh/route.go carry each request.
//  7. store/serve_write.go checks it, and store/records.go keeps it in the holder's memory.
//
// # One query
//
//  1. peer/read.go starts a search, in index/read_search.go.
//  2. index/read_scan.go walks the cells that meet the window, and index/read_cell.go asks each one's holders.
//  3. store/serve_read.go lists the cell, with the verdict of store/duty_vouch.go.
//  4. index/read_answer.go checks the entries, and index/read_quorum.go says when two witnesses are enough.
//  5. index/read_pack.go and index/read_object.go get each pack's fragments, through store/fetch.go.
//  6. index/read_view.go applies the tombstones and the rules, and tests the true geometry.
//  7. index/presence_scan.go lets the answer be complete only if the map is here.
package shared
