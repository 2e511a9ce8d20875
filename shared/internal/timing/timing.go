// Package timing owns every duration of the core. Each follows from five bases,
// and the test says which must come before which, and why. All count on a peer's
// own clock, which stands still in a sleep and slows under load.
package timing

import "time"

// The bases.
const (
	// Trip is a round trip on a poor link.
	Trip = 100 * time.Millisecond
	// Tick is how often a peer looks for work that has come due.
	Tick = 500 * time.Millisecond
	// Silence is how long a live peer may take to answer, even in a hidden tab.
	Silence = 2 * time.Second
	// Upkeep paces what a peer does while nothing is wrong. It sets the idle traffic.
	Upkeep = 5 * time.Second
	// Lease is how long a peer goes on acting on what another has asked or told it.
	Lease = time.Minute
)

// The clock.
const (
	// LateTick is how late a timer may fire and still count as time that passed.
	// Browsers run a hidden tab's timers once a second.
	LateTick = 2*Tick + 2*Trip
	// Sleep is the stall after which the other peers may have moved on without this one.
	Sleep = 2 * Hop
	// Each BusyLag that events wait slows the clock by its own rate again.
	BusyLag = 2 * Trip
	// TripMemory is how long a measured round trip has a say in that.
	TripMemory = 2 * Call
)

// Links and requests.
const (
	// Ack is how long an acknowledgement waits for a frame to ride on, such as the reply.
	Ack = Tick / 2
	// Hedge is how long a reader waits for one peer before it asks another too.
	Hedge = 4 * Trip
	// Retry is the pause before asking again, and the unit in which later pauses grow.
	Retry = 3 * Trip
	// Ping is the wait for an answer that is due, before the link is pinged.
	Ping = Tick + 2*Trip
	// Hop is the wait for the next peer to take a frame, or for a link to jump over.
	Hop = 3 * Tick
	// Call is the wait for the reply to a small request.
	Call = 2 * Silence
	// CloseLink is the silence after which a link is given up.
	CloseLink = Replace
	// WakeLink takes its place after a sleep so long that the other end has probably done so.
	WakeLink = 2 * Silence
	// IdlePing is how long a link goes without a ping while nothing is due.
	IdlePing = 5 * Upkeep
	// Newcomer is how long a peer's first queries go ahead of most of its dials.
	Newcomer = 9 * Trip
	// Dial is the wait for a link to open, and RelayMemory how long its signals go through the relay.
	Dial        = Meet + Silence
	RelayMemory = Meet + Upkeep
	// A peer that could not be dialled is left alone for Silence at first, and MaxBackoff at most.
	MaxBackoff = 2 * Lease
)

// The ring. A neighbour is asked after Silence. From Probe on the peers behind it
// are asked as well, so that at Evict a whole run of dead ones can go.
const (
	Probe = 2 * Silence
	Evict = Probe + 2*Hop
	// EvictRun is for a run so long that a question may be slow to find its way past it.
	EvictRun = Evict + Silence
	// AskGap is the least time between two questions to one peer. It lets every second Tick ask.
	AskGap = 2*Tick - Trip
	// Overtake is how much later than its successor a frame may arrive.
	Overtake = 2 * Tick
	// Stable is how long the neighbours must stay the same to count as stable.
	Stable = 3 * Tick
	// Join is how long a newcomer waits for the members that it has heard of.
	Join = 2 * Upkeep
	// SlowJoin is the time from a first dial to the ring's answer that shows a crowded network.
	SlowJoin = 2 * Tick
	// Believe is how long the relay must name no unknown member before the ring is taken for everyone.
	Believe = EvictRun + 2*Hop
	// Meet is how often the relay is asked for members, to find rings that formed apart.
	Meet = Lease / 2
	// Finger is how often one finger is looked up again.
	Finger = 5 * Upkeep
	// Arc is how long a distant stretch of the ring is believed.
	Arc = 4 * Upkeep
	// A stretch that matters is looked up each Upkeep or, once it has been the same for ArcCalm, each CalmArc.
	ArcCalm = 2 * Call
	CalmArc = Lease / 2
	// A moving window is tended each Window and dealt again each Deal. Its pieces lapse after Pieces.
	Window = 2 * Hop
	Deal   = 4 * Upkeep
	Pieces = 2*Deal + Upkeep
)

// A holder's duty.
const (
	// Calm is how long the neighbours must stay the same before a holder works out its
	// keys. It is CrowdedCalm under load, and the wait ends after MaxCalm in any case.
	Calm        = 2 * Trip
	CrowdedCalm = 2 * Tick
	MaxCalm     = Call
	// Partner is how long a fellow holder that does not answer keeps this one from vouching.
	Partner = Evict + 2*Tick
	// Pull paces the pulls that catch whatever a write has missed.
	Pull = 2 * Call
	// Round is the pause between two offers of the same keys, or two repairs of one object.
	Round = 2 * Tick
	// Recheck is the pause before asking again those that could not be heard at all.
	Recheck = 2 * Hop
	// Rebuild waits out a short absence, since rebuilding costs four times what receiving does.
	Rebuild = 3 * Silence
	// Replace is the time by which dead holders are evicted and others have taken their place.
	Replace = EvictRun + Rebuild
	// Gather lets the work of one burst of messages be done together.
	Gather = Trip / 5
	// AuthorGap is the time for each new record of one author, once its burst is spent.
	AuthorGap = Trip / 5
	// Cool is the time without a read that counts against an object's demand.
	Cool = 2 * Upkeep
)

// Reads and writes.
const (
	// Read is how long a reader tries to have a cell vouched for.
	Read = Replace + Join
	// Lost takes its place where every holder says that the cell's past is gone.
	Lost = Call
	// Place is how long a write waits to learn where there is room.
	Place = 2 * Hop
	// Write is how long a write tries. After Replace, three quarters of the holders will do.
	Write = 3 * Replace
	// Refetch is the unit of the pauses between tries at an object.
	Refetch = Hedge + Retry
	// Renew is how often a watch reads its cells again, which renews its leases.
	Renew = Lease / 3
	// Flood is how often it does so while changes pour in.
	Flood = 6 * Trip
	// Links count as equally quick below EqualDelay, and within each doubling above it.
	EqualDelay = Trip / 2
	// Audit is how often a device compares its journal with the ring. One that was not
	// sure is repeated after Silence, and then ever more slowly, up to MaxAuditGap.
	Audit       = 5 * Lease
	MaxAuditGap = Lease / 2
	// Recopy is the pause before a keeper tries again what it could not fetch or save.
	Recopy = 2 * Upkeep
)

// Guests.
const (
	// Stay is how long a tab is a keeper's guest before it offers to hold. A phone
	// waits for ThriftyStay, by when a visitor to a poster has gone.
	Stay        = 3 * Upkeep
	ThriftyStay = 2 * Lease
)

// Nearby sources.
const (
	// CalmGossip is the longest wait between exchanges. The shortest is Silence.
	CalmGossip = 8 * Silence
	// Enrol is how often a browsing peer enrols again, and Profile how long what is said of it is believed.
	Enrol   = Lease * 3 / 4
	Profile = 3 * Lease
	// Rush is the time within which one object is lent to only a few peers.
	Rush = 2 * Upkeep
)
