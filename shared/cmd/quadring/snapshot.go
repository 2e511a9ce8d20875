package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/peer"
	"github.com/quadring/quadring/shared/snapshot"
)

func init() {
	register(snapshotCommand)
	register(restoreCommand)
}

func snapshotCommand() *cobra.Command {
	return &cobra.Command{
		Use: "snapshot LINK FILE", Short: "Save a whole map, with its photos, settings and signatures", Args: cobra.ExactArgs(2),
		Example: "  quadring snapshot LINK trees.snapshot",
		RunE: func(command *cobra.Command, args []string) error {
			return withMapOrCopy(command.Context(), args[0], func(p *peer.Peer) error {
				meter := progress.meter("reading the map")
				file, err := p.Snapshot(command.Context())
				if meter.clear(); err != nil {
					return fmt.Errorf("nothing was written: %w", err)
				}
				if err := replaceFile(args[1], 0o600, func(w io.Writer) error {
					_, err := w.Write(file)
					return err
				}); err != nil {
					return err
				}
				fmt.Fprintf(os.Stderr, "saved %d bytes. Whoever has this file can view the map, also as it changes, but cannot write to it:\n"+
					"keep your own link too, and give it to restore as --link.\n", len(file))
				return nil
			})
		},
	}
}

func restoreCommand() *cobra.Command {
	var relay, link string
	command := &cobra.Command{
		Use: "restore FILE --relay URL", Short: "Publish a snapshot on a relay, and print the map's link there", Args: cobra.ExactArgs(1),
		Example: "  quadring restore trees.snapshot --relay https://map.example.org --link LINK",
		RunE: func(command *cobra.Command, args []string) error {
			file, err := os.Open(args[0])
			if err != nil {
				return err
			}
			defer file.Close()
			s, err := snapshot.Read(file)
			if err != nil {
				return err
			}
			invitation, err := s.At(relay, link)
			if err != nil {
				return err
			}
			return withLink(command.Context(), invitation.Link(), func(p *peer.Peer) error {
				meter := progress.meter("restoring")
				err := p.Restore(command.Context(), s)
				if meter.clear(); err != nil {
					return err
				}
				// The snapshot may say that the given link has been replaced.
				if _, err := readSettings(command.Context(), p); err != nil {
					warn(fmt.Errorf("this device may not know of a link that has been replaced: %w", err))
				}
				role := min(invitation.Role, p.Invitation().Role)
				if err := printLink(p, role); err != nil {
					return err
				}
				if role < invitation.Role {
					warn(errors.New("the map's owner has replaced the given link, so this one only views"))
				} else if role == identity.Viewer {
					warn(errors.New("this link only views the map. Its other links work too, with the new relay's address before the #"))
				}
				status, err := p.Status()
				if status.Peers == 1 {
					warn(errors.New("nobody else is in the map: run \"quadring peer LINK\" on this device to keep it open"))
				}
				return err
			})
		},
	}
	command.Flags().StringVar(&relay, "relay", "", "the relay's address")
	command.Flags().StringVar(&link, "link", "", "a link to the map on any relay, to keep its role")
	cobra.CheckErr(command.MarkFlagRequired("relay"))
	return command
}
