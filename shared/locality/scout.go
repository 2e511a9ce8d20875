package locality

import (
	"slices"
	"time"

	"github.com/quadring/quadring/shared/clock"
	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/mesh"
	"github.com/quadring/quadring/shared/wire"
)

const (
	// rest is how long a view must stay for its surroundings to matter. Its own objects come first.
	rest = time.Second
	// prefetchBytes is the most fetched ahead for one view.
	prefetchBytes = 256 << 10
	// surveyBytes is the size past which a survey lists no further entry.
	surveyBytes = 16 << 10
	maxOffers   = 256
)

// scout learns from the cluster what lies around the view: the paper's index cache and GetNear.
type scout struct {
	*Locality
	scouted geo.Box
	timer   *clock.Timer
	turn    int
	// offers is what surveys have listed, the newest last.
	offers []offer
}

type offer struct {
	entry *entry.Entry
	from  identity.ID
}

func (s *scout) init(l *Locality) {
	s.Locality = l
	mesh.Handle(l.mesh, s.onSurvey)
}

func (s *scout) follow() {
	if s.timer == nil || s.scouted != s.window {
		s.timer.Stop()
		s.scouted, s.timer = s.window, s.clock.After(rest, s.survey)
	}
}

// survey asks the best few mates in turn. It names the coarse place, and never the window.
func (s *scout) survey() {
	area := around(globe.Box(s.place.Cell))
	mates := s.cluster.mates(func(place wire.Place) bool {
		return layersMeet(place.Layer, s.place.Layer) && area.Meets(around(globe.Box(place.Cell)))
	})
	if len(mates) == 0 {
		return
	}
	// A first view is often the only one, and a dial costs more than it.
	if s.turn++; s.turn > 1 {
		s.cluster.link(mates)
	}
	mate, survey := mates[s.turn%min(len(mates), linkedMates)].ID, &wire.Survey{Place: s.place}
	know := func(e *entry.Entry) {
		if len(survey.Known) < wire.MaxBatch && sees(s.place, e) && !slices.Contains(survey.Known, keyOf(e)) {
			survey.Known = append(survey.Known, keyOf(e))
		}
	}
	for _, h := range slices.Backward(s.shelf.copies) {
		know(h.entry)
	}
	for _, o := range slices.Backward(s.offers) {
		know(o.entry)
	}
	mesh.Call(s.mesh, mesh.Target{ID: mate, Background: true, Bytes: surveyBytes}, survey, func(surveyed *wire.Surveyed, _ mesh.Request, err error) {
		if err != nil {
			s.cluster.forget(mate)
			return
		}
		for _, raw := range surveyed.Entries {
			e, err := s.cfg.Notary.Open(raw)
			if err != nil || !e.Coded() {
				s.cluster.forget(mate)
				return
			}
			s.offers = append(s.offers[max(len(s.offers)+1-maxOffers, 0):], offer{e, mate})
			s.cfg.OnEntry(e)
		}
		if s.uses(s.cfg.Methods.Prefetch, prefetchFrom) {
			s.prefetch()
		}
	})
}

func (s *scout) onSurvey(from mesh.Request, survey *wire.Survey) {
	var reply wire.Surveyed
	size := 0
	for _, h := range slices.Backward(s.shelf.copies) {
		if size >= surveyBytes || len(reply.Entries) == wire.MaxSurveyed {
			break
		}
		// An attachment has no layer, and is fetched only when somebody opens it.
		if e := h.entry; e.Layer != "" && sees(survey.Place, e) && !slices.Contains(survey.Known, keyOf(e)) {
			reply.Entries, size = append(reply.Entries, e.Bytes()), size+len(e.Bytes())
		}
	}
	s.mesh.Reply(from, &reply)
}

// prefetch borrows what has been offered next to the view. It never asks the holders.
func (s *scout) prefetch() {
	area, room := around(s.window), prefetchBytes
	s.offers = slices.DeleteFunc(s.offers, func(o offer) bool {
		e := o.entry
		// A tile of a finer zoom is not next to the view, but below it.
		tooFine := e.Kind == entry.File && widthOf(e.Box) < widthOf(s.window)/16
		if s.shelf.byKey[keyOf(e)] != nil {
			return true
		} else if tooFine || e.Size > room || !e.Box.Meets(area) || !layersMeet(s.place.Layer, layerOf(e.Layer)) {
			return false
		}
		room -= e.Size
		s.borrower.direct.Add(o.from, request{keyOf(e), e.Size, func(loan wire.Loan, _ mesh.Request) {
			if e.Describes(loan.Object) {
				s.tally.FetchedAhead++
				s.keep(&held{entry: e, object: loan.Object, ahead: true})
			}
		}}, e.Size)
		return true
	})
}
