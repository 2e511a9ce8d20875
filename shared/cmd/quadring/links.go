package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/quadring/quadring/shared/author"
	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/peer"
)

func init() {
	register(linkCommand)
	register(linksCommand)
	register(replaceLinkCommand)
}

func linkCommand() *cobra.Command {
	var name string
	command := &cobra.Command{
		Use: "link LINK --role ROLE", Short: "Print a map's link for another role, up to this device's own", Args: cobra.ExactArgs(1),
		Example: "  quadring link LINK --role viewer   # to publish\n  quadring link LINK --role owner    # to back up",
		RunE: func(command *cobra.Command, args []string) error {
			role, known := roleNamed(name)
			if !known {
				return fmt.Errorf("%w: --role takes viewer, contributor, moderator or owner", errUsage)
			}
			return withLinksOf(command.Context(), args[0], isReplaceable(role), func(p *peer.Peer) error { return printLink(p, role) })
		},
	}
	command.Flags().StringVar(&name, "role", "", "viewer, contributor, moderator, or owner (the backup of the owner's key)")
	return command
}

func linksCommand() *cobra.Command {
	return &cobra.Command{
		Use: "links LINK", Short: "Print the links in force for viewers, contributors and moderators, up to this device's own role", Args: cobra.ExactArgs(1),
		Example: "  quadring links LINK",
		RunE: func(command *cobra.Command, args []string) error {
			return withLinksOf(command.Context(), args[0], true, func(p *peer.Peer) error {
				if p.LinkReplaced() {
					warn(errors.New("the map's owner has replaced this link, and it now only views"))
				}
				// The owner's is a key to keep secret, so it is printed only when asked for by name.
				for role := range identity.Owner {
					if invitation, err := p.Invitation().As(role); err == nil {
						fmt.Printf("%s\t%s\n", role, invitation.Link())
					}
				}
				return nil
			})
		},
	}
}

func replaceLinkCommand() *cobra.Command {
	return &cobra.Command{
		Use: "replace-link LINK contributor|moderator", Short: "Have a role's links only view from now on, and print its new link", Args: cobra.ExactArgs(2),
		Long: "Have a role's links only view from now on, and print its new link. It takes the owner's link or device.\n\n" +
			"What was written under the old link stays. Viewing cannot be taken back: whoever has it can still read the map.",
		Example:           "  quadring replace-link LINK contributor",
		ValidArgsFunction: completeAfterLink(identity.Contributor.String(), identity.Moderator.String()),
		RunE: func(command *cobra.Command, args []string) error {
			role, _ := roleNamed(args[1])
			if !isReplaceable(role) {
				return fmt.Errorf("%w: say contributor or moderator, not %.40q. Viewing cannot be taken back, nor can the owner's link", errUsage, args[1])
			}
			return withLink(command.Context(), args[0], func(p *peer.Peer) error {
				meter := progress.meter("reading the map")
				invitation, err := p.ReplaceLink(command.Context(), role)
				if meter.clear(); err != nil {
					return err
				}
				fmt.Println(invitation.Link())
				fmt.Fprintf(os.Stderr, "the %ss' earlier links now only view, and what they wrote stays.\n"+
					"Viewing cannot be taken back: whoever has one can still read the map, also as it changes.\n", role)
				if role == identity.Moderator {
					fmt.Fprintln(os.Stderr, "They may also have the contributors' link: replace that too, if they should not write.")
				}
				return warnIfAlone(p, "the replacement stays")
			})
		},
	}
}

func roleNamed(name string) (role identity.Role, known bool) {
	for role := range identity.Owner + 1 {
		if role.String() == name {
			return role, true
		}
	}
	return identity.Viewer, false
}

func isReplaceable(role identity.Role) bool {
	return role == identity.Contributor || role == identity.Moderator
}

// withLinksOf works without the map too. With check, it first asks the map which links have been replaced, and warns if it cannot.
func withLinksOf(ctx context.Context, link string, check bool, use func(*peer.Peer) error) error {
	invitation, err := identity.ParseLink(link)
	if err != nil {
		return err
	}
	return withPeer(invitation, peer.Options{Existing: true}, func(p *peer.Peer) error {
		if check && invitation.Role > identity.Viewer {
			err := awaitJoinOrNoRelay(ctx, p)
			if err == nil {
				_, err = readSettings(ctx, p)
			}
			if ctx.Err() != nil {
				return ctx.Err()
			} else if err != nil {
				warn(fmt.Errorf("this device may not know of a link that has been replaced: %w", err))
			}
		}
		return use(p)
	})
}

func awaitJoinOrNoRelay(ctx context.Context, p *peer.Peer) error {
	joining, giveUp := context.WithCancel(ctx)
	defer giveUp()
	defer time.AfterFunc(relayPatience, func() {
		if status, _ := p.Status(); status.Relay != "connected" {
			giveUp()
		}
	}).Stop()
	err := awaitJoin(joining, p)
	if errors.Is(err, context.Canceled) {
		return fmt.Errorf("the relay at %s is out of reach", p.Invitation().Relay)
	}
	return err
}

func printLink(p *peer.Peer, role identity.Role) error {
	invitation, err := p.Invitation().As(role)
	if err == nil {
		fmt.Println(invitation.Link())
	} else if p.LinkReplaced() {
		err = author.ErrReplaced
	}
	return err
}

// needRole refuses before a command has listed or done anything. The map must have been read, or a replaced link would pass.
func needRole(p *peer.Peer, role identity.Role) error {
	switch own := p.Invitation().Role; {
	case own >= role:
		return nil
	case p.LinkReplaced():
		return author.ErrReplaced
	case own == identity.Viewer:
		return errors.New("a viewer's link cannot change the map")
	default:
		return fmt.Errorf("that takes the %s's link, and this is the %s's", role, own)
	}
}
