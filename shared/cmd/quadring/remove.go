package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/peer"
)

func init() { register(removeCommand) }

func removeCommand() *cobra.Command {
	command := &cobra.Command{
		Use: "remove LINK [ID...]", Short: "Delete features and their photos for good, by id or by a selection", Args: cobra.MinimumNArgs(1),
		Long: "Delete features and their photos for good, by id or by a selection.\n\n" +
			"Without --yes, a selection only lists what it would remove. Another author's features take a moderator's link.",
		Example: "  quadring remove LINK 17 18 --layer trees\n  quadring remove LINK --where kind=test         # see what it selects\n" +
			"  quadring remove LINK --where kind=test --yes",
	}
	selected := selectionFlags(command.Flags())
	author := command.Flags().String("author", "", "only the features of one `AUTHOR`: me, or a key as query prints it")
	yes := command.Flags().Bool("yes", false, "remove what the selection finds, instead of listing it")
	command.RunE = func(command *cobra.Command, args []string) error {
		ctx, ids := command.Context(), args[1:]
		q, err := selected.question()
		switch narrowed := !reflect.DeepEqual(q, peer.Question{Layer: q.Layer, Hidden: q.Hidden}); {
		case err != nil:
			return err
		case len(ids) > 0 && narrowed:
			return fmt.Errorf("%w: give ids or a selection, not both; only --layer and --author go with ids", errUsage)
		case len(ids) == 0 && !narrowed && q.Layer == "" && *author == "":
			return fmt.Errorf("%w: give ids, or a selection such as --layer, --bbox or --where", errUsage)
		}
		return withLink(ctx, args[0], func(p *peer.Peer) error {
			r, err := planRemoval(ctx, p, q, *author, ids)
			switch {
			case err != nil:
				return fmt.Errorf("nothing was removed: %w", err)
			case len(ids) > 0 || *yes:
				return r.run(ctx)
			}
			for _, hit := range r.doomed {
				fmt.Printf("%s\t%s\n", printable(hit.Entry.Layer), printable(hit.ID().Text))
			}
			fmt.Fprintf(os.Stderr, "would remove %s: add --yes to do it\n", summary(len(r.doomed), len(r.photos)))
			return nil
		})
	}
	return command
}

// planRemoval finds every fault that it can before anything is deleted.
func planRemoval(ctx context.Context, p *peer.Peer, q peer.Question, author string, ids []string) (r removal, err error) {
	defer progress.meter("reading the map").clear()
	role, me := p.Invitation().Role, p.Author()
	if role < identity.Contributor {
		return r, errors.New("a viewer's link cannot change the map")
	}
	if q.Layer, err = layerID(ctx, p, q.Layer); err != nil {
		return r, err
	}
	q.Hidden = q.Hidden || len(ids) > 0
	found, err := p.AskAll(ctx, q)
	if err != nil {
		return r, err
	}
	if author == "me" {
		author = me.String()
	}
	r = removal{Peer: p, doomed: slices.DeleteFunc(found.Hits, func(hit index.Hit) bool {
		return author != "" && !strings.EqualFold(hit.Entry.Author.String(), author)
	})}
	if len(ids) > 0 {
		if r.doomed, err = withIDs(r.doomed, ids, me); err != nil {
			return r, err
		}
	}
	slices.SortFunc(r.doomed, byID)
	if i := slices.IndexFunc(r.doomed, r.isForeign); i >= 0 && role < identity.Moderator {
		return r, fmt.Errorf("%.80q is another author's feature, which takes a moderator's link; --author me selects only this device's", r.doomed[i].ID().Text)
	}
	return r, r.compareWithRest(ctx)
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
