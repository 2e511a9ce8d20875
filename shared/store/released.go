package store

import "github.com/quadring/quadring/shared/internal/timing"

// Found is StartPast under its released name.
//
// Deprecated: use StartPast.
func (s *Store) Found() { s.StartPast() }

// HedgeAfter is the least time that a reader waits for a peer before asking another too.
const HedgeAfter = timing.Hedge
