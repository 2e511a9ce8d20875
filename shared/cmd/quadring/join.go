package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/quadring/quadring/shared/archive"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/peer"
	"github.com/quadring/quadring/shared/signal"
)

const joinTimeout = 30 * time.Second

// withPeer does not wait for the peer to join.
func withPeer(invitation identity.Invitation, options peer.Options, use func(*peer.Peer) error) error {
	home, err := archive.Home()
	if err != nil {
		return err
	}
	device, err := archive.Open(home)
	if err != nil {
		return err
	}
	defer device.Close()
	options.Device, options.Warn = device, warn
	p, err := peer.Start(invitation, options)
	if err != nil {
		return err
	}
	defer p.Close()
	return use(p)
}

func withJoined(ctx context.Context, invitation identity.Invitation, existing bool, use func(*peer.Peer) error) error {
	return withPeer(invitation, peer.Options{Existing: existing}, func(p *peer.Peer) error {
		if err := awaitJoin(ctx, p); err != nil {
			return err
		}
		defer warnOfKeeper(p)
		return use(p)
	})
}

func awaitJoin(ctx context.Context, p *peer.Peer) error {
	joining, cancel := context.WithTimeout(ctx, joinTimeout)
	defer cancel()
	defer progress.meter("joining").clear()
	return p.Ready(joining)
}

// invitationOf reads a link, or asks a bare relay address for its commons.
func invitationOf(ctx context.Context, link string) (identity.Invitation, error) {
	invitation, err := identity.ParseLink(link)
	if errors.Is(err, identity.ErrBareRelay) {
		if link, err = signal.Commons(ctx, invitation.Relay); err == nil {
			invitation, err = identity.ParseLink(link)
		}
	}
	return invitation, err
}

func withLink(ctx context.Context, link string, use func(*peer.Peer) error) error {
	invitation, err := invitationOf(ctx, link)
	if err != nil {
		return err
	}
	return withJoined(ctx, invitation, true, use)
}

func newCommand() *cobra.Command {
	var relay, title string
	var pairs []string
	var online bool
	command := &cobra.Command{
		Use: "new --relay URL", Short: "Make a map and print its invitation link", Args: cobra.NoArgs,
		Long:    "Make a map and print its invitation link.",
		Example: "  quadring new --relay http://localhost:8080 --title Trees",
		RunE: func(command *cobra.Command, _ []string) error {
			settings := peer.Settings{Title: title}
			methods, err := parseMethods(pairs)
			if err != nil {
				return err
			}
			owner, err := peer.NewMapWith(relay, settings, methods)
			if err != nil {
				return err
			}
			return withJoined(command.Context(), owner, false, func(p *peer.Peer) error {
				if err := p.Configure(command.Context(), settings); err != nil {
					return err
				}
				if err := printLink(p, identity.Contributor); err != nil || !online {
					return err
				}
				if err := setOnline(command.Context(), p, true); err != nil {
					return fmt.Errorf("the map is made, but not kept online: %w", err)
				}
				return nil
			})
		},
	}
	command.Flags().StringVar(&relay, "relay", "", "the relay's address")
	command.Flags().StringVar(&title, "title", "", "the map's title")
	command.Flags().BoolVar(&online, "online", false, "have the relay's keeper service keep the map; whoever runs it can read the map while it is in use")
	methodsFlag(command, &pairs)
	cobra.CheckErr(command.MarkFlagRequired("relay"))
	return command
}
