package index

import (
	"slices"

	"github.com/quadring/quadring/shared/entry"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/mesh"
	"github.com/quadring/quadring/shared/quadtree"
	"github.com/quadring/quadring/shared/steps"
	"github.com/quadring/quadring/shared/wire"
)

// proofTries is how often a holder is asked for its proofs before its cell counts as unread.
const proofTries = 2

// flagged is the flags that one peer has shown of a cell.
type flagged struct {
	by    identity.ID
	flags quadtree.Flags
}

// proveFlags gives the flags to follow: those that two peers have shown, or this one
// or its host, and those whose holder shows an entry below them. So no holder can invent a
// flag. answered is false if a voucher could not be asked.
func (r *reading) proveFlags(vouched bool, done func(children quadtree.Flags, answered bool)) {
	sure := r.cell.children
	host, _ := r.scan.ring.Host()
	for _, one := range r.flags {
		sure |= one.flags & r.scan.shapeOf(r.cell.path).children
		for _, other := range r.flags {
			if one.by != other.by || one.by == r.scan.mesh.Self || one.by == host {
				sure |= one.flags & other.flags
			}
		}
	}
	doubted := slices.DeleteFunc(r.flags, func(one flagged) bool {
		return one.flags&^sure == 0 || r.scan.options.purpose == forRoom || vouched && !slices.Contains(r.vouchers, one.by)
	})
	steps.All(len(doubted), func(i int, done func(error)) {
		r.askProofs(doubted[i].by, doubted[i].flags&^sure, proofTries, func(proven quadtree.Flags, err error) {
			sure |= proven
			done(err)
		})
	}, func(err error) { done(sure, err == nil) })
}

func (r *reading) askProofs(of identity.ID, flags quadtree.Flags, tries int, done func(proven quadtree.Flags, err error)) {
	var get wire.Get
	var asked []quadtree.Flag
	for number := range quadtree.MaxFlags {
		if flag := (quadtree.Flag{Cell: r.cell.path, Number: number}); flags.Has(number) {
			asked, get.Wants = append(asked, flag), append(get.Wants, wire.Want{ID: entry.FlagRecord(flag), Entry: true})
		}
	}
	mesh.Call(r.scan.mesh, mesh.Target{ID: of, Authentic: true}, &get, func(got *wire.Got, _ mesh.Request, err error) {
		if err != nil && tries > 1 {
			r.askProofs(of, flags, tries-1, done)
			return
		}
		var proven quadtree.Flags
		for i, flag := range asked {
			if err != nil {
				break
			} else if i >= len(got.Parts) {
				err = ErrIncomplete
			} else if _, bad := r.scan.notary.OpenProof(got.Parts[i].Proof, flag); bad == nil {
				proven |= 1 << flag.Number
			}
		}
		done(proven, err)
	})
}
