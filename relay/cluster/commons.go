package cluster

import "sync"

// claim is the contributor's link to a relay's commons, which is public.
type claim struct {
	link string
	// kept is false while a relay that has never run proposes a new map.
	kept bool
}

// commons gives the relays behind one address one commons. A proposal yields to
// a map that is kept and, where relays start together, to a lesser proposal.
type commons struct {
	mu     sync.Mutex
	own    claim
	warned bool
}

func (c *commons) claim() claim {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.own
}

// hear reports, once, a difference that only the operator can settle.
func (c *commons) hear(other claim) (conflict bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.own.kept && (other.kept || other.link < c.own.link) {
		c.own = other
	}
	conflict = !c.warned && c.own.kept && other.kept && c.own.link != other.link
	c.warned = c.warned || conflict
	return conflict
}

func (c *commons) settle() string {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.own.kept = true
	return c.own.link
}
