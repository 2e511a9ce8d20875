package journal

import (
	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/ring"
	"github.com/quadring/quadring/shared/wire"
)

// Tell sends a ruling to its author's peers, if they are neighbours. Others hear
// of it at their next audit.
func (j *Journal) Tell(author identity.PublicKey, ruling *entry.Entry) {
	neighbours, _ := j.cfg.Ring.Known()
	for _, contact := range neighbours {
		if contact.Device == ring.DeviceOf(author) {
			j.cfg.Mesh.Send(contact.ID, &wire.Ruled{Entry: ruling.Bytes()})
		}
	}
}

// takeRuling keeps a ruling on one of the items.
func (j *Journal) takeRuling(raw []byte) {
	if e, err := j.cfg.Notary.Open(raw); err == nil {
		if target := j.byID[e.Target]; target != nil && e.Binds(target.Entry) {
			j.Add(target.shelf, e, nil, func(error) {}).Held = true
		}
	}
}
