package main

import (
	"context"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/peer"
)

func init() { register(statusCommand) }

func statusCommand() *cobra.Command {
	command := &cobra.Command{
		Use: "status LINK NAME|--clear [ID...]", Short: "Set or clear the status of features, by id or by a selection", Args: cobra.MinimumNArgs(1),
		Long: "Set or clear the status of features, by id or by a selection. It takes a moderator's link.\n\n" +
			"NAME is one that \"quadring statuses\" lists. Without --yes, a selection only lists what it would change.",
		Example: "  quadring status LINK Fixed 17 18\n  quadring status LINK Seen --where status=null --yes\n  quadring status LINK --clear 17",
	}
	choose := choiceFlags(command.Flags(), "change")
	none := command.Flags().Bool("clear", false, "take the status away, instead of naming one")
	command.RunE = func(command *cobra.Command, args []string) error {
		ctx, name, ids, verb := command.Context(), "", args[1:], "clear"
		if !*none {
			if len(ids) == 0 || ids[0] == "" {
				return fmt.Errorf("%w: name a status, or give --clear", errUsage)
			}
			name, ids, verb = ids[0], ids[1:], "set"
		}
		chosen, err := choose(ids)
		if err != nil {
			return err
		}
		return withLink(ctx, args[0], func(p *peer.Peer) error {
			id, err := statusToSet(ctx, p, name)
			var hits []peer.Hit
			if err == nil {
				hits, err = chosen.find(ctx, p)
			}
			if err != nil {
				return fmt.Errorf("nothing was changed: %w", err)
			} else if chosen.onlyLists(hits, verb+" the status of "+counted(len(hits), "feature")) {
				return nil
			}
			// Each change is an entry that the map keeps, so none is written in vain.
			var keys []string
			for _, hit := range hits {
				if status, _ := hit.Status(); status.ID != id {
					keys = append(keys, hit.Key())
				}
			}
			meter := progress.meter("storing")
			err = p.SetStatus(ctx, keys, id)
			if meter.clear(); err != nil {
				return err
			}
			fmt.Fprintf(os.Stderr, "changed the status of %s\n", counted(len(keys), "feature"))
			return warnIfAlone(p, "the change stays")
		})
	}
	return command
}

// statusToSet gives the id of a status that this peer may set, and "" for no name.
func statusToSet(ctx context.Context, p *peer.Peer, name string) (id string, err error) {
	settings, err := readSettings(ctx, p)
	if err != nil {
		return "", err
	} else if err := needRole(p, identity.Moderator); err != nil || name == "" {
		return "", err
	}
	i, err := findStatus(settings.Statuses, name)
	if err != nil {
		return "", err
	}
	return settings.Statuses[i].ID, nil
}
