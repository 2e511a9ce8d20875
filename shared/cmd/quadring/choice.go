package main

import (
	"context"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/peer"
)

const authorUsage = "only the features of one `AUTHOR`: me, or a key as query prints it"

// choice is the features that a command acts on: some ids, or all that a question finds.
type choice struct {
	asked  peer.Question
	author string
	ids    []string
	// yes is needed to act on a selection.
	yes bool
}

// choiceFlags gives a function that completes the choice with the ids among the arguments.
func choiceFlags(flags *pflag.FlagSet, verb string) func(ids []string) (choice, error) {
	selected, author := selectionFlags(flags), flags.String("author", "", authorUsage)
	yes := flags.Bool("yes", false, verb+" what the selection finds, instead of listing it")
	return func(ids []string) (choice, error) {
		q, err := selected.question()
		switch narrowed := !reflect.DeepEqual(q, peer.Question{Layer: q.Layer, Hidden: q.Hidden}); {
		case err != nil:
		case len(ids) > 0 && narrowed:
			err = fmt.Errorf("%w: give ids or a selection, not both; only --layer and --author go with ids", errUsage)
		case len(ids) == 0 && !narrowed && q.Layer == "" && *author == "":
			err = fmt.Errorf("%w: give ids, or a selection such as --layer, --bbox or --where", errUsage)
		}
		return choice{q, *author, ids, *yes}, err
	}
}

// find fails unless it is sure of them all.
func (c choice) find(ctx context.Context, p *peer.Peer) (hits []index.Hit, err error) {
	defer progress.meter("reading the map").clear()
	q, author := c.asked, c.author
	if q.Layer, err = layerID(ctx, p, q.Layer); err != nil {
		return nil, err
	}
	q.Hidden = q.Hidden || len(c.ids) > 0
	found, err := p.AskAll(ctx, q)
	if err != nil {
		return nil, err
	}
	if author == "me" {
		author = p.Author().String()
	}
	hits = slices.DeleteFunc(found.Hits, func(hit index.Hit) bool {
		return author != "" && !strings.EqualFold(hit.Entry.Author.String(), author)
	})
	if len(c.ids) > 0 {
		hits, err = withIDs(hits, c.ids, p.Author())
	}
	slices.SortFunc(hits, byID)
	return hits, err
}

// onlyLists prints a selection that lacks --yes, and what would be done with it.
func (c choice) onlyLists(hits []index.Hit, deed string) bool {
	if len(c.ids) > 0 || c.yes {
		return false
	}
	for _, hit := range hits {
		fmt.Printf("%s\t%s\n", printable(hit.Entry.Layer), printable(hit.ID().Text))
	}
	fmt.Fprintf(os.Stderr, "would %s: add --yes to do it\n", deed)
	return true
}

// withIDs takes each id for one feature. As in the APIs, the device's own comes before other authors'.
func withIDs(hits []index.Hit, ids []string, me identity.PublicKey) (chosen []index.Hit, err error) {
	namesakes := map[string][]index.Hit{}
	for _, hit := range hits {
		namesakes[hit.ID().Text] = append(namesakes[hit.ID().Text], hit)
	}
	for _, id := range slices.Compact(slices.Sorted(slices.Values(ids))) {
		meant := namesakes[id]
		if own := slices.DeleteFunc(slices.Clone(meant), func(hit index.Hit) bool { return hit.Entry.Author != me }); len(own) > 0 {
			meant = own
		}
		if len(meant) == 0 {
			return nil, fmt.Errorf("%w: no feature has the id %.80q", peer.ErrNotFound, id)
		}
		for _, other := range meant {
			if one := meant[0].Entry; other.Entry.Layer != one.Layer {
				return nil, fmt.Errorf("the id %.80q is in the layers %q and %q: choose with --layer", id, one.Layer, other.Entry.Layer)
			} else if other.Entry.Author != one.Author {
				return nil, fmt.Errorf("the id %.80q is used by the authors %s and %s: choose with --author", id, one.Author, other.Entry.Author)
			}
		}
		chosen = append(chosen, meant...)
	}
	return chosen, nil
}
