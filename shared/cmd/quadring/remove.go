package main

import (
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/quadring/quadring/shared/format/export"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/internal/attached"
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
	choose := choiceFlags(command.Flags(), "remove")
	command.RunE = func(command *cobra.Command, args []string) error {
		ctx := command.Context()
		chosen, err := choose(args[1:])
		if err != nil {
			return err
		}
		return withLink(ctx, args[0], func(p *peer.Peer) error {
			r := removal{Peer: p}
			if err := r.plan(ctx, chosen); err != nil {
				return fmt.Errorf("nothing was removed: %w", err)
			}
			what := summary(len(r.doomed), r.countPhotos())
			if chosen.onlyLists(r.doomed, "remove "+what) {
				return nil
			} else if err := r.run(ctx); err != nil {
				return err
			}
			fmt.Fprintf(os.Stderr, "removed %s\n", what)
			return warnIfAlone(p, "the removal stays")
		})
	}
	return command
}

// removal is features that are about to be deleted.
type removal struct {
	*peer.Peer
	// rest is the map's other features, if the doomed have photos or other authors.
	doomed, rest []index.Hit
}

func (r *removal) isForeign(hit index.Hit) bool { return hit.Entry.Author != r.Author() }

// plan finds every fault that it can before anything is deleted.
func (r *removal) plan(ctx context.Context, chosen choice) (err error) {
	if r.doomed, err = chosen.find(ctx, r.Peer); err != nil {
		return err
	} else if err := needRole(r.Peer, identity.Contributor); err != nil {
		return err
	}
	foreign := slices.IndexFunc(r.doomed, r.isForeign)
	if foreign >= 0 && r.Invitation().Role < identity.Moderator {
		return fmt.Errorf("%.80q is another author's feature, which takes a moderator's link; --author me selects only this device's", r.doomed[foreign].ID().Text)
	} else if foreign < 0 && r.countPhotos() == 0 {
		return nil
	}
	defer progress.meter("reading the map").clear()
	all, err := r.AskAll(ctx, peer.Question{Hidden: true})
	doomed := map[string]bool{}
	for _, hit := range r.doomed {
		doomed[hit.Key()] = true
	}
	r.rest = slices.DeleteFunc(all.Hits, func(hit index.Hit) bool { return doomed[hit.Key()] })
	return err
}

// countPhotos counts those that go with the features: their authors' own, which none of the rest shows.
func (r *removal) countPhotos() int {
	going := map[string]bool{}
	for i, hit := range slices.Concat(r.doomed, r.rest) {
		for _, value := range hit.AsWritten().Members() {
			if photo, isPhoto := export.PhotoOf(value); isPhoto && len(attached.In(value, hit.Entry.Author.ID())) > 0 {
				if going[photo.Full] = true; i >= len(r.doomed) {
					delete(going, photo.Full)
				}
			}
		}
	}
	return len(going)
}

func (r *removal) run(ctx context.Context) error {
	defer progress.meter("removing").clear()
	remaining := map[string]bool{}
	for _, hit := range r.rest {
		remaining[hit.ID().Text] = true
	}
	uses := map[string]int{}
	for _, hit := range r.doomed {
		uses[hit.ID().Text]++
	}
	type whose struct{ author, layer string }
	groups := map[whose][]string{}
	for _, hit := range r.doomed {
		id, group := hit.ID().Text, whose{hit.Entry.Author.String(), hit.Entry.Layer}
		// Each group of other authors' costs a reading, so authors and layers are named only where they must be.
		if r.isForeign(hit) && uses[id] == 1 && !remaining[id] {
			group = whose{}
		}
		groups[group] = append(groups[group], id)
	}
	for group, ids := range groups {
		if err := r.RemoveOf(ctx, group.author, group.layer, ids); err != nil {
			return err
		}
	}
	return nil
}
